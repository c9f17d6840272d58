/**
 * The paper's mean field for large N, which is what netdyn.mean_field solves by default.
 *
 * A steep rule makes the equations stiff, so each step is implicit: it finds the chances f and h
 * of creating that agree with the degrees to which they lead.
 */

import { acceptance, creationChance } from "./rule.js";
import { stretchAfter } from "./run.js";
import { sizes } from "./settings.js";

/** @typedef {import("./settings.js").Settings} Settings */

/** The relative error allowed in one step. */
const TOLERANCE = 2e-5;
/** Cutting dies away below this degree, which removes the 0/0 of the empty network. */
const FEWEST_LINKS = 1e-8;

/**
 * Return the c in [0, 1] with c = answer(c), where the answer does not rise with c.
 * @param {(c: number) => number} answer
 */
function selfConsistent(answer) {
  let low = Math.max(0, answer(1));
  let high = Math.min(1, answer(0));
  while (high - low > 1e-9) {
    const c = (low + high) / 2;
    // The solution lies between any guess and its answer.
    const other = answer(c);
    if (other > c) [low, high] = [c, Math.min(high, other)];
    else [low, high] = [Math.max(low, other), c];
  }
  return (low + high) / 2;
}

/**
 * Return a function that takes (k_aa, k_ab, k_bb) one backward Euler step further.
 * @param {Settings} settings
 */
function stepper(settings) {
  const { n, kappa_a, kappa_b, sigma, homophily } = settings;
  const [a, b] = sizes(settings).map((size) => size / n);
  const [makeAlike, makeAcross, cutAlike, cutAcross] = [true, false].flatMap((creating) =>
    [true, false].map((alike) => acceptance(homophily, creating, alike)),
  );
  return (/** @type {number[]} */ [aa, ab, bb], /** @type {number} */ dt) => {
    // How often in this step a given link would be drawn by a node that only cuts.
    const drawnA = dt / Math.max(aa + ab / (2 * a), FEWEST_LINKS);
    const drawnB = dt / Math.max(bb + ab / (2 * b), FEWEST_LINKS);
    /** @type {(f: number) => number} */
    const withinA = (f) =>
      (aa + 2 * a * makeAlike * f * dt) / (1 + 2 * cutAlike * (1 - f) * drawnA);
    /** @type {(h: number) => number} */
    const withinB = (h) =>
      (bb + 2 * b * makeAlike * h * dt) / (1 + 2 * cutAlike * (1 - h) * drawnB);
    /** @type {(f: number, h: number) => number} */
    const across = (f, h) =>
      (ab + 2 * a * b * makeAcross * (f + h) * dt) /
      (1 + cutAcross * ((1 - f) * drawnA + (1 - h) * drawnB));

    let f = 1;
    let h = 1;
    for (let sweep = 0, before = NaN; sweep < 50 && !(Math.abs(h - before) < 1e-8); sweep++) {
      before = h;
      f = selfConsistent((c) =>
        creationChance(withinA(c) + across(c, h) / (2 * a), kappa_a, sigma),
      );
      h = selfConsistent((c) =>
        creationChance(withinB(c) + across(f, c) / (2 * b), kappa_b, sigma),
      );
    }
    return [withinA(f), across(f, h), withinB(h)];
  };
}

/** The mean field of a run, recorded at the same moments and changed at the same moments. */
export class MeanField {
  /** @type {import("./run.js").Row[]} */
  rows = [{ updates: 0, k: [0, 0, 0] }];
  #dt = 1e-3;

  /**
   * Drop what was predicted beyond this update.
   * @param {number} updates
   */
  forgetAfter(updates) {
    this.rows = this.rows.filter((row) => row.updates <= updates);
  }

  /**
   * Predict at least as far as this update.
   * @param {import("./run.js").Phase[]} phases
   * @param {number} updates
   */
  extend(phases, updates) {
    for (let row = this.rows[this.rows.length - 1]; row.updates < updates; this.rows.push(row)) {
      const { settings, end } = stretchAfter(phases, row.updates);
      const k = this.#integrate(stepper(settings), row.k, (end - row.updates) / settings.n);
      row = { updates: end, k };
    }
  }

  /**
   * Return the degrees at any update that has been predicted.
   * @param {import("./run.js").Phase[]} phases
   * @param {number} updates
   */
  at(phases, updates) {
    const row = this.rows[this.rows.filter((earlier) => earlier.updates <= updates).length - 1];
    const { settings } = stretchAfter(phases, row.updates);
    return this.#integrate(stepper(settings), row.k, (updates - row.updates) / settings.n);
  }

  /**
   * Two half steps against a whole one give the error, and a result of second order.
   * @param {ReturnType<typeof stepper>} step
   * @param {number[]} k
   * @param {number} duration
   */
  #integrate(step, k, duration) {
    for (let left = duration; left > 0;) {
      const dt = Math.min(this.#dt, left);
      const rough = step(k, dt);
      const fine = step(step(k, dt / 2), dt / 2);
      const error = Math.max(...fine.map((x, i) => Math.abs(x - rough[i]) / (x + 1e-5)));
      if (error <= TOLERANCE) {
        k = fine.map((x, i) => Math.max(0, 2 * x - rough[i]));
        left -= dt;
      }
      this.#dt = dt * Math.min(4, 0.9 * Math.sqrt(TOLERANCE / error));
    }
    return k;
  }
}

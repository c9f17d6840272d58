/** One run: a network, the changes made to it on the way, and the series that it has left. */

import { nextMark } from "./clock.js";
import { Network } from "./rule.js";
import { differences } from "./settings.js";

/**
 * @typedef {import("./settings.js").Settings} Settings
 * @typedef {{from: number, settings: Settings}} Phase The settings from update `from` on.
 * @typedef {{updates: number, k: number[]}} Row k_aa, k_ab and k_bb after so many updates.
 */

/**
 * Return the settings in force after so many updates, and the next update at which to record.
 * @param {Phase[]} phases
 * @param {number} updates
 */
export function stretchAfter(phases, updates) {
  const count = phases.filter((phase) => phase.from <= updates).length;
  const { settings } = phases[count - 1];
  return {
    settings,
    end: Math.min(nextMark(updates, settings.n), phases[count]?.from ?? Infinity),
  };
}

/** Return θ, which is NaN while no two introverts are linked. */
export const ratio = (/** @type {number[]} */ k) => (k[2] > 0 ? k[1] / k[2] : NaN);

export class Run {
  /**
   * @param {Phase[]} phases In order, from update 0 on. Later ones take hold as they are reached.
   * @param {bigint} seed
   */
  constructor(phases, seed) {
    this.phases = phases;
    this.seed = seed;
    this.network = new Network(phases[0].settings, seed);
    this.stretch = stretchAfter(phases, 0);
    /** @type {Row[]} */
    this.rows = [this.now()];
  }

  get settings() {
    return this.stretch.settings;
  }

  get time() {
    return this.network.updates / this.network.n;
  }

  /** @returns {Row} */
  now() {
    return { updates: this.network.updates, k: this.network.degrees() };
  }

  /** Return the recorded rows, up to the present moment. */
  series() {
    const now = this.now();
    return [...this.rows.filter((row) => row.updates < now.updates), now];
  }

  /** Return the phases that have begun. */
  history() {
    return this.phases.filter((phase) => phase.from <= this.network.updates);
  }

  /**
   * Go on until this many updates have been made, or until `performance.now()` passes `deadline`.
   * @param {number} updates
   */
  advance(updates, deadline = Infinity) {
    const { network } = this;
    while (network.updates < updates && performance.now() < deadline) {
      const stop = Math.min(updates, this.stretch.end, network.updates + 4096);
      while (network.updates < stop) network.update();
      if (stop === this.stretch.end) {
        this.rows.push(this.now());
        this.#enterStretch();
      }
    }
  }

  /**
   * From now on, follow other preferences.
   * @param {Settings} settings
   */
  change(settings) {
    const from = this.network.updates;
    this.phases = this.phases.filter((phase) => phase.from < from);
    const before = this.phases.at(-1);
    if (!before || differences(before.settings, settings).length) {
      this.phases.push({ from, settings });
    }
    this.#enterStretch();
  }

  #enterStretch() {
    const before = this.settings;
    this.stretch = stretchAfter(this.phases, this.network.updates);
    if (this.settings !== before) this.network.follow(this.settings);
  }
}

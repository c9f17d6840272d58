/**
 * Moves a run on between the browser's frames. It asks for frames only while it plays, and
 * a hidden tab gets none, so neither does any work.
 */

import { updatesBy } from "./clock.js";

/** The milliseconds of work in one frame, after which the page gets its turn. */
const BUDGET = 25;
/** A longer gap between frames, in seconds, means that the tab was hidden. */
const LONGEST_GAP = 0.5;

/** @typedef {(time: number) => number} Pace Time steps a second, at a given time. */

/**
 * Return a pace that crosses a time axis evenly, in about a quarter of a minute.
 * @param {number} end
 * @param {boolean} log
 * @returns {Pace}
 */
export function evenPace(end, log) {
  // The end of a logarithmic axis holds nearly all the work, and is slowed for phones to keep up.
  return log ? (time) => Math.min(0.55 * Math.max(time, 0.4), end / 6) : () => end / 15;
}

export class Player {
  #request = 0;
  /** Whether the last play was at a pace to be watched, and not as fast as can be. */
  paced = false;

  /** @param {(stopped: boolean) => void} show Called after each frame's work, and on stopping. */
  constructor(show) {
    this.show = show;
  }

  get playing() {
    return this.#request !== 0;
  }

  /**
   * Play up to time `end`.
   * @param {import("./run.js").Run} run
   * @param {number} end
   * @param {Pace} [pace] Without one, as fast as can be.
   */
  play(run, end, pace) {
    const { network } = run;
    this.paced = Boolean(pace);
    const unseen = !pace && matchMedia("(prefers-reduced-motion: reduce)").matches;
    let goal = run.time;
    let before = performance.now();
    const frame = () => {
      const now = performance.now();
      const seconds = Math.min((now - before) / 1000, LONGEST_GAP);
      before = now;
      // A run that has fallen behind catches up, but by no more than a second's worth.
      goal = pace
        ? Math.min(goal + seconds * pace(goal), run.time + 1 / network.n + pace(goal))
        : end;
      if (!document.hidden) run.advance(updatesBy(Math.min(goal, end), network.n), now + BUDGET);
      if (network.updates >= updatesBy(end, network.n)) return this.pause();
      this.#request = requestAnimationFrame(frame);
      if (!unseen && !document.hidden) this.show(false);
    };
    cancelAnimationFrame(this.#request);
    this.#request = requestAnimationFrame(frame);
    this.show(false);
  }

  pause() {
    cancelAnimationFrame(this.#request);
    this.#request = 0;
    this.show(true);
  }
}

/** Time, which is counted in updates, N to a step. */

/**
 * Return the number of updates nearest to a time. A tie goes to the even one, as in NumPy.
 * @param {number} time
 * @param {number} n
 */
export function updatesBy(time, n) {
  const rounded = Math.round(time * n);
  return rounded - time * n === 0.5 ? rounded - (rounded % 2) : rounded;
}

/**
 * Return the shortest decimal time that stands for this many updates.
 * @param {number} updates
 * @param {number} n
 */
export function shortTime(updates, n) {
  for (let digits = 0; ; digits++) {
    const time = Number((updates / n).toFixed(digits));
    // Well clear of a tie, so that a sum of such times rounds the same way.
    if (Math.abs(time * n - updates) < 0.25) return time;
  }
}

/**
 * Return the next update at which a series is recorded: every tenth of a step up to t = 10,
 * every step up to 1000, and then whenever the third digit of t changes.
 * @param {number} updates
 * @param {number} n
 */
export function nextMark(updates, n) {
  const time = (updates + 0.5) / n;
  const gap = time < 10 ? 0.1 : 10 ** Math.max(0, Math.floor(Math.log10(time)) - 2);
  return Math.max(updates + 1, updatesBy((Math.floor(time / gap) + 1) * gap, n));
}

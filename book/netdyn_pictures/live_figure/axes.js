/** Scales and their ticks. */

/**
 * Return round numbers from 0 to `top`, at most about `count` gaps apart.
 * @param {number} top
 * @param {number} count
 */
export function roundTicks(top, count) {
  const power = 10 ** Math.floor(Math.log10(top / count));
  const gap = power * ([1, 2, 5].find((digit) => digit * power * count >= top) ?? 10);
  const length = Math.floor(top / gap + 1e-9) + 1;
  return Array.from({ length }, (_, i) => Number((i * gap).toPrecision(12)));
}

/**
 * Return an upper limit for `value` that moves only now and then as the value grows.
 * @param {number} value
 */
export function roomFor(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 1.2, 1.5, 2, 3, 4, 6, 8].find((digit) => digit * power >= value) ?? 10);
}

/** The left end of a logarithmic time axis. */
export const EARLIEST = 0.2;

/**
 * Return where each time falls on an axis, from 0 to 1, and the times to label.
 * @param {number} end
 * @param {boolean} log
 */
export function timeAxis(end, log) {
  /** @type {(time: number) => number} */
  const place = log
    ? (time) => Math.log(Math.max(time / EARLIEST, 1)) / Math.log(end / EARLIEST)
    : (time) => time / end;
  const powers = Array.from({ length: Math.floor(Math.log10(end)) + 1 }, (_, i) => 10 ** i);
  return { place, ticks: log ? powers : roundTicks(end, 4) };
}

/** Quantities against time. */

import { EARLIEST, roundTicks, timeAxis } from "./axes.js";
import { at } from "./dom.js";

/**
 * @typedef {object} Curve
 * @property {string} style Classes: a colour, and "run", "faint", "theory", "finer" or "band".
 * @property {number[][]} points As [time, value]. NaN leaves a gap. A band lists its outline.
 *
 * @typedef {object} Level A regime, and the value that θ takes in it.
 * @property {string} name
 * @property {number} theta
 * @property {number} from
 * @property {number} to
 *
 * @typedef {object} Chart
 * @property {number} end The last time.
 * @property {boolean} log Whether the time axis is logarithmic.
 * @property {number} top The largest value.
 * @property {Curve[]} curves
 * @property {string} [remark] Shown in the middle.
 * @property {Level[]} [levels]
 * @property {number[]} [changes] The times at which the reader changed something.
 */

/**
 * @param {import("./dom.js").Sheet} sheet
 * @param {Chart} chart
 */
export function drawChart(sheet, { end, log, top, curves, levels = [], changes = [], remark }) {
  sheet.draw((width, height) => {
    const values = levels.length ? levels.map((level) => level.theta) : roundTicks(top, 4);
    const left = 10 + 7.5 * Math.max(...values.map((value) => `${value}`.length));
    const [right, ceiling, floor] = [width - 16, 8, height - 36];
    const { place, ticks } = timeAxis(end, log);
    const x = (/** @type {number} */ time) => left + (right - left) * place(time);
    const y = (/** @type {number} */ value) =>
      floor - (floor - ceiling) * Math.min(value / top, 100);

    for (const [i, { name, theta, from, to }] of levels.entries()) {
      const span = `M${at(x(from), ceiling)}H${x(to)}V${floor}H${x(from)}`;
      if (i % 2) sheet.add("path", { d: span, class: "shade" });
      sheet.add("path", { d: `M${at(x(from), y(theta))}H${x(to)}`, class: "level" });
      sheet.text((x(from) + x(to)) / 2, floor - 6, name, "middle");
    }
    for (const value of values) {
      sheet.add("path", { d: `M${at(left, y(value))}H${right}`, class: "grid" });
      sheet.text(left - 6, y(value) + 4, `${value}`, levels.length ? "end strong" : "end");
    }
    const marks = ticks.map((time) => `M${at(x(time), floor)}v4`).join("");
    sheet.add("path", { d: `M${left} ${ceiling}V${floor}H${right}${marks}`, class: "axis" });
    for (const time of ticks) sheet.text(x(time), floor + 17, `${time}`, "middle");
    sheet.text((left + right) / 2, height - 4, "time t, in turns per person", "middle");
    if (remark) sheet.text((left + right) / 2, (ceiling + floor) / 2, remark, "middle");
    for (const time of changes) {
      sheet.add("path", { d: `M${at(x(time), ceiling)}V${floor}`, class: "change" });
    }

    // An inner drawing hides whatever leaves the axes.
    const inside = sheet.add("svg", { width: right + 6, height: floor + 6 });
    for (const { style, points } of curves) {
      let d = "";
      let tip = "";
      for (const [time, value] of points) {
        const shown = Number.isFinite(value) && time <= end && (!log || time >= EARLIEST);
        if (shown) d += `${tip ? "L" : "M"}${at(x(time), y(value))}`;
        tip = shown ? at(x(time), y(value)) : "";
      }
      sheet.add("path", { d, class: style }, inside);
      if (tip && style.includes("run")) {
        sheet.add("path", { d: `M${tip}h0`, class: `${style} tip` }, inside);
      }
    }
  });
}

/** The laboratory's charts: a run, with the theories drawn over it. */

import { roomFor } from "./axes.js";
import { drawChart } from "./chart.js";
import { Sheet, element, subscripted } from "./dom.js";
import { ratio } from "./run.js";

/**
 * @typedef {object} Finer The degree-resolved theory, which only Python can compute.
 * @property {number[]} time
 * @property {number[][]} k k_aa, k_ab and k_bb at each time.
 * @property {number[][]} [std] Their standard deviations in a single run.
 * @property {string} [remark] Why it stops early, or is not to be trusted.
 *
 * @typedef {object} View
 * @property {number} end The last time.
 * @property {boolean} log Whether the time axis is logarithmic.
 * @property {number} top The least height of the axis of k_ab and k_bb.
 * @property {import("./chart.js").Level[]} levels
 * @property {Finer | null} finer
 */

const COLOURS = ["aa", "ab", "bb"];

/** @type {(style: string, text: string) => HTMLElement} */
const key = (style, text) =>
  element("span", { class: "live-key" }, element("i", { class: style }), ...subscripted(text));

export class Comparison {
  small = new Sheet(
    "The cross links and the links among introverts, against time.",
    "live-mid",
    key("ab", "k_ab, across"),
    key("bb", "k_bb, among introverts"),
  );
  theta = new Sheet("The ratio θ against time.", "live-mid", key("theta", "θ = k_ab / k_bb"));
  large = new Sheet(
    "The links among extroverts, against time.",
    "live-mid",
    key("aa", "k_aa, among extroverts"),
  );
  finerKey = key("finer", "degree-resolved theory");
  bandKey = key("band", "its ± 2 standard deviations");
  remark = element("span");
  legend = element(
    "div",
    { class: "live-title" },
    key("run", "this run"),
    key("theory", "mean field"),
    this.finerKey,
    this.bandKey,
    this.remark,
  );

  /**
   * @param {import("./run.js").Run} run
   * @param {import("./run.js").Row[]} predicted
   * @param {View} view
   */
  show(run, predicted, { end, log, top, levels, finer }) {
    const { n, sizes } = run.network;
    const series = run.series();
    const changes = run
      .history()
      .slice(1)
      .map((phase) => phase.from / n);
    // The finer theory knows nothing of changes on the way, so it stops at the first.
    const times = finer?.time.filter((time) => time <= (changes[0] ?? end)) ?? [];
    this.finerKey.hidden = !finer;
    this.bandKey.hidden = !finer?.std;
    this.remark.textContent = finer?.remark ?? "";

    /** @type {(colour: string, read: (k: number[]) => number) => import("./chart.js").Curve[]} */
    const curves = (colour, read) => [
      { style: `run ${colour}`, points: series.map((row) => [row.updates / n, read(row.k)]) },
      { style: `theory ${colour}`, points: predicted.map((row) => [row.updates / n, read(row.k)]) },
      { style: "finer", points: finer ? times.map((time, i) => [time, read(finer.k[i])]) : [] },
    ];
    const degree = (/** @type {number} */ which) => {
      const { k, std } = finer ?? {};
      const edge = (/** @type {number} */ width) =>
        k && std
          ? times.map((time, i) => [time, Math.max(0, k[i][which] + width * std[i][which])])
          : [];
      const band = { style: `band ${COLOURS[which]}`, points: [...edge(2), ...edge(-2).reverse()] };
      return [band, ...curves(COLOURS[which], (degrees) => degrees[which])];
    };

    // The mean field can pass the number of people, and is then let off the chart.
    const most = [sizes[0], (2 * sizes[0] * sizes[1]) / n, sizes[1]];
    const all = [...series, ...predicted].map((row) => row.k).concat(finer?.k ?? []);
    const peak = (/** @type {number} */ which) =>
      Math.min(most[which], 1.05 * Math.max(0.5, ...all.map((k) => k[which])));
    // A ratio to a handful of links is noise, and does not set the scale.
    const steady = all.filter((k) => k[2] * sizes[1] >= Math.min(100, sizes[1] / 4));
    const highest = levels.length ? 5.8 : roomFor(1.05 * Math.max(2, ...steady.map(ratio)));

    const axis = { end, log, changes };
    const smallTop = roomFor(Math.max(top, peak(1), peak(2)));
    drawChart(this.small, { ...axis, top: smallTop, curves: [...degree(2), ...degree(1)] });
    drawChart(this.large, { ...axis, top: roomFor(peak(0)), curves: degree(0) });
    const lost = run.time > 5 && series.slice(-20).every((row) => !(ratio(row.k) < highest));
    const remark = lost ? "Too few links among introverts for θ." : "";
    drawChart(this.theta, {
      ...axis,
      top: highest,
      levels,
      remark,
      curves: curves("theta", ratio),
    });
  }
}

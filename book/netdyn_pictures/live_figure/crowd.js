/** Why θ moves: how full each group is, and whom the introverts are linked to. */

import { roomFor, roundTicks } from "./axes.js";
import { Sheet, at, element, write } from "./dom.js";

/** @typedef {import("./run.js").Run} Run */

const GROUPS = [
  { name: "Extroverts", colour: "aa" },
  { name: "Introverts", colour: "bb" },
];

/** One group's degrees, against the degree that it prefers. */
export class Histogram {
  /** @param {number} g */
  constructor(g) {
    this.g = g;
    this.share = element("b");
    const { name, colour } = GROUPS[g];
    const description = `${name}: how many have each number of links, against the number they want.`;
    const key = element("i", { class: `live-dot ${colour}` });
    this.sheet = new Sheet(
      description,
      "live-low",
      key,
      `${name} add a link on `,
      this.share,
      " of turns",
    );
  }

  /** @param {Run} run */
  show({ network, settings }) {
    const { sheet, g } = this;
    const { nodes, creating } = network.census(g);
    const kappa = g ? settings.kappa_b : settings.kappa_a;
    const possible = kappa < network.n;
    // The axis leaves out the highest hundredth, whose comings and goings would shake it.
    let highest = nodes.length - 1;
    for (let above = nodes[highest]; above < network.sizes[g] / 100; above += nodes[highest]) {
      highest--;
    }
    const top = roomFor(Math.max(possible ? 1.3 * kappa + 7 : 10, highest + 1));
    write(this.share, `${Math.round(100 * creating)}%`);

    sheet.draw((width, height) => {
      const [left, right, ceiling, floor] = [4, width, 4, height - 20];
      const x = (/** @type {number} */ k) => left + ((right - left) * (k + 0.5)) / (top + 1);
      const most = nodes.reduce((a, b) => Math.max(a, b));
      if (possible) {
        const d = `M${at(x(kappa), ceiling)}H${right}V${floor}H${x(kappa)}`;
        sheet.add("path", { d, class: "shade" });
      }
      let d = `M${left} ${floor}`;
      for (const [k, count] of nodes.subarray(0, top + 1).entries()) {
        d += `V${(floor - ((floor - ceiling - 16) * count) / most).toFixed(1)}H${x(k + 0.5)}`;
      }
      sheet.add("path", { d: `${d}V${floor}`, class: `solid ${GROUPS[g].colour}` });
      sheet.add("path", { d: `M${left} ${floor}H${right}`, class: "axis" });
      const ticks = roundTicks(top, 4).filter((k) => x(k) < width - 44);
      for (const k of ticks) sheet.text(x(k), floor + 15, `${k}`, "middle");
      sheet.text(width, floor + 15, "links", "end");
      if (!possible) return sheet.text(right, ceiling + 11, "never enough", "end");
      sheet.add("path", { d: `M${at(x(kappa), ceiling)}V${floor}`, class: "level" });
      const before = x(kappa) > width / 2;
      sheet.text(x(kappa) + (before ? -5 : 5), ceiling + 11, `want ${kappa}`, before ? "end" : "");
    });
  }
}

/** A few introverts with their links, over a bar that gives the mean of them all. */
export class Introverts {
  constructor() {
    const description = "A few introverts, with their links to extroverts and to other introverts.";
    this.sheet = new Sheet(description, "live-stars", "Some introverts, and their contacts");
  }

  /** @param {Run} run */
  show({ network, settings }) {
    const { sheet } = this;
    sheet.draw((width, height) => {
      const room = height - 56;
      const rows = Math.max(1, Math.round(room / 62));
      const columns = Math.floor(width / (room / rows));
      const radius = room / rows / 2 - 6;
      const paths = { "link ab": "", "link bb": "", "dot aa": "", "dot bb": "", "dot hub bb": "" };
      for (let i = 0; i < Math.min(rows * columns, network.sizes[1]); i++) {
        const x = (width * ((i % columns) + 0.5)) / columns;
        const y = (room * (Math.floor(i / columns) + 0.5)) / rows;
        const node = network.sizes[0] + i;
        const degree = network.links.degrees[node];
        // An introvert that has what it wants just closes its circle. Many links are thinned evenly.
        const spokes = Math.min(degree, 40);
        const places = Math.max(spokes, Math.min(settings.kappa_b, 12));
        for (let spoke = 0; spoke < spokes; spoke++) {
          const rank = degree - 1 - Math.floor((spoke * degree) / spokes);
          const alike = network.group(network.links.find(node, rank, false));
          const angle = (2 * Math.PI * spoke) / places;
          const end = at(x + radius * Math.sin(angle), y - radius * Math.cos(angle));
          paths[alike ? "link bb" : "link ab"] += `M${at(x, y)}L${end}`;
          paths[alike ? "dot bb" : "dot aa"] += `M${end}h0`;
        }
        paths["dot hub bb"] += `M${at(x, y)}h0`;
      }
      for (const [style, d] of Object.entries(paths)) sheet.add("path", { d, class: style });
      this.#drawMean(network, width, room + 22);
    });
  }

  /**
   * @param {import("./rule.js").Network} network
   * @param {number} width
   * @param {number} y
   */
  #drawMean({ counts, sizes }, width, y) {
    const { sheet } = this;
    const [within, across] = [(2 * counts[2]) / sizes[1], counts[1] / sizes[1]];
    sheet.text(0, y - 6, "Links of the average introvert:");
    sheet.text(0, y + 29, `${within.toFixed(1)} to introverts`, "label");
    sheet.text(width, y + 29, `${across.toFixed(1)} to extroverts`, "end label");
    const bar = (/** @type {number} */ x, /** @type {number} */ length, style = "shade") =>
      sheet.add("rect", { x, y, width: Math.max(length, 0), height: 14, class: style });
    if (!(within + across)) return void bar(0, width);
    // The cross links are cut into lengths of the others, so that the ratio can be counted.
    const unit = (width * within) / (within + across);
    const piece = unit > 12 ? unit : width;
    bar(0, unit - 2, "solid bb");
    for (let x = unit; x < width; x += piece) bar(x, Math.min(piece - 2, width - x), "solid ab");
  }
}

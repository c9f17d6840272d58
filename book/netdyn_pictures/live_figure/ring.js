/** A small network in full, with its last update drawn and put into words. */

import { Sheet, at } from "./dom.js";

/** @typedef {import("./run.js").Run} Run */

/** @param {Run} run */
export function lastUpdate({ network, settings }) {
  const { actor, degree, creating, partner, refused } = network.last;
  if (actor < 0) return "Nobody has any links yet. Press Step to give someone a turn.";
  const who = (/** @type {number} */ i) =>
    `${network.group(i) ? "introvert" : "extrovert"} ${i + 1}`;
  const kappa = network.group(actor) ? settings.kappa_b : settings.kappa_a;
  const has = `${degree} ${degree === 1 ? "link" : "links"}`;
  const wants = kappa === Infinity ? "all there are" : kappa;
  const name = who(actor).replace(/^./, (letter) => letter.toUpperCase());
  const turn = `${name} has ${has}, wants ${wants},${degree === kappa ? " tosses a coin," : ""}`;
  if (partner < 0) return `${turn} and finds ${creating ? "nobody left" : "no link to cut"}.`;
  const [verb, link] = creating ? ["add", "a link"] : ["cut", "the link"];
  if (refused)
    return `${turn} and would ${verb} ${link} to ${who(partner)}, but homophily stops it.`;
  return `${turn} and ${verb}s ${link} to ${who(partner)}.`;
}

export class Ring {
  constructor() {
    const description =
      "A small network on a circle: extroverts on the left, introverts on the right.";
    this.sheet = new Sheet(description, "live-ring");
  }

  /** @param {Run} run */
  show({ network }) {
    const { sheet } = this;
    const { n, last } = network;
    sheet.draw((width, height) => {
      const radius = Math.min(width, height) / 2 - 18;
      const spots = Array.from({ length: n }, (_, i) => {
        const angle = (2 * Math.PI * (i + 0.5)) / n;
        return [width / 2 - radius * Math.sin(angle), height / 2 - radius * Math.cos(angle)];
      });
      const link = (/** @type {number} */ i, /** @type {number} */ j, style = "") => {
        const kind = ["aa", "ab", "bb"][network.group(i) + network.group(j)];
        const d = `M${at(spots[i][0], spots[i][1])}L${at(spots[j][0], spots[j][1])}`;
        sheet.add("path", { d, class: `link ${kind} ${style}` });
      };
      for (let i = 0; i < n; i++) {
        for (const j of network.links.neighbours(i)) if (i < j) link(i, j);
      }
      if (last.partner >= 0 && !last.refused) {
        link(last.actor, last.partner, last.creating ? "made" : "cut");
      }
      for (const [i, [cx, cy]] of spots.entries()) {
        if (i === last.actor) sheet.add("circle", { cx, cy, r: 15, class: "actor" });
        sheet.add("circle", { cx, cy, r: 11, class: `solid ${network.group(i) ? "bb" : "aa"}` });
        sheet.text(cx, cy + 4, `${i + 1}`, "middle number");
      }
    });
  }
}

/** The rule itself: a handful of people, one update at a time. */

import { readAddress } from "./address.js";
import { updatesBy } from "./clock.js";
import { button } from "./controls.js";
import { element, write } from "./dom.js";
import { Ring, lastUpdate } from "./ring.js";
import { Run } from "./run.js";

/** @param {import("./main.js").Preset} preset */
export function turns({ address, opening }) {
  const { phases, seed } = readAddress(address);
  let run = new Run(phases, seed);
  const ring = new Ring();
  const words = element("p", { role: "status" });
  const tally = element("p");

  const advance = (/** @type {number} */ count) => {
    run.advance(run.network.updates + count);
    const { updates, counts } = run.network;
    tally.hidden = !updates;
    ring.show(run);
    write(words, lastUpdate(run));
    write(
      tally,
      `After turn ${updates}, the links number ${counts[0]} among extroverts, ${counts[1]} between ` +
        `the groups and ${counts[2]} among introverts.`,
    );
  };
  const clear = () => {
    run = new Run(phases, seed);
    advance(0);
  };
  const bar = element(
    "div",
    { class: "live-bar" },
    button("Step", () => advance(1), "live-main"),
    button("Ten turns", () => advance(10)),
    button("Clear", clear),
  );
  advance(updatesBy(opening, run.network.n));
  const side = element("div", { class: "live-words" }, bar, words, tally);
  return { body: element("div", { class: "live-body live-pair" }, ring.sheet.root, side) };
}

/** The laboratory's fields: one for each parameter, and one for the seed. */

import { Field } from "./controls.js";
import { element } from "./dom.js";
import { NAMES, spell } from "./settings.js";

/** @typedef {import("./settings.js").Name | "seed"} Key */

/** @type {(first: number, last: number, divisor?: number) => number[]} */
const range = (first, last, divisor = 1) =>
  Array.from({ length: last - first + 1 }, (_, i) => (first + i) / divisor);
const KAPPAS = [
  0,
  1,
  2,
  3,
  4,
  6,
  8,
  10,
  15,
  20,
  30,
  50,
  70,
  100,
  150,
  200,
  300,
  500,
  1000,
  Infinity,
];

/** @type {[Key, string, string, number[]][]} */
const FIELDS = [
  ["kappa_a", "κ_a", "extroverts want", KAPPAS],
  ["kappa_b", "κ_b", "introverts want", KAPPAS],
  ["sigma", "σ", "rigidity", [0.5, 1, 2, 3, 5, 10, 20, 50, 100, 1000, Infinity]],
  ["homophily", "J", "homophily", range(-10, 10, 10)],
  ["n", "N", "people", [12, 20, 50, 100, 200, 500, 1000, 2000, 4000, 8000, 16000]],
  ["delta", "Δ", "imbalance", range(-9, 9, 10)],
  ["seed", "seed", "of the run", range(0, 20)],
];

export class Panel {
  /** @param {(key: Key, text: string) => void} choose */
  constructor(choose) {
    this.fields = Object.fromEntries(
      FIELDS.map(([key, symbol, meaning, stops]) => [
        key,
        new Field(symbol, meaning, stops, (text) => choose(key, text)),
      ]),
    );
    const roots = Object.values(this.fields).map((field) => field.root);
    /** @type {(title: string, fields: HTMLElement[]) => HTMLElement} */
    const group = (title, fields) =>
      element("fieldset", {}, element("legend", {}, title), ...fields);
    this.root = element(
      "div",
      { class: "live-pair" },
      group("These act on the run in progress", roots.slice(0, 4)),
      group("These start a new run", roots.slice(4)),
    );
  }

  /** @param {import("./run.js").Run} run */
  show({ settings, seed }) {
    for (const name of NAMES) this.fields[name].set(spell(settings[name]));
    this.fields.seed.set(`${seed}`);
  }
}

/** Putting a figure into a page of the book, or into a notebook. */

import { element } from "./dom.js";
import { Notebook } from "./notebook.js";
import { Laboratory } from "./laboratory.js";
import { staircase } from "./staircase.js";
import { turns } from "./turns.js";

/**
 * @typedef {object} Preset As presets.py writes it.
 * @property {string} name
 * @property {string} note
 * @property {string} address
 * @property {number} opening
 * @property {number} end
 * @property {boolean} log
 * @property {number} top
 * @property {(import("./chart.js").Level & {typical: number})[]} levels
 * @property {import("./comparison.js").Finer | null} finer
 * @property {number[][]} finished The whole run, as [time, θ].
 */

/**
 * @param {HTMLElement} root
 * @param {{kind: string, presets: Preset[]}} figure
 * @param {Notebook} [notebook]
 * @returns {import("./player.js").Player | undefined}
 */
function mount(root, { kind, presets }, notebook) {
  /** @type {{body: HTMLElement, player?: import("./player.js").Player}} */
  let made;
  if (kind === "rule") made = turns(presets[0]);
  else if (kind === "staircase") made = staircase(root, presets[0]);
  else made = new Laboratory(root, presets, notebook);
  if (made.player) root.dataset.live = kind;
  root.prepend(made.body);
  return made.player;
}

/** Bring to life each still in a page of the book. */
export function mountAll() {
  for (const data of document.querySelectorAll(".live-figure > script")) {
    if (data.parentElement) mount(data.parentElement, JSON.parse(data.textContent ?? ""));
  }
}

/**
 * The entry point that anywidget calls.
 * @param {{model: import("./notebook.js").Model, el: HTMLElement}} view
 */
export function render({ model, el }) {
  // Without the last attribute, JupyterLab would take keys such as "a" as its own commands.
  const root = element("div", { class: "live-figure", "data-lm-suppress-shortcuts": "true" });
  el.append(root);
  const player = mount(root, model.get("figure"), new Notebook(model));
  return () => player?.pause();
}

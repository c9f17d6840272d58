/** In a notebook: asking Python for the degree-resolved theory, one question at a time. */

import { NAMES, spell } from "./settings.js";

/**
 * @typedef {import("./comparison.js").Finer} Finer
 *
 * @typedef {object} Model The part of anywidget's model that the figure uses.
 * @property {(name: string) => any} get
 * @property {(message: object) => void} send
 * @property {(event: string, listener: (message: any) => void) => void} on
 */

export class Notebook {
  /** @type {{id: number, question: object, hear: (finer: Finer) => void}[]} */
  #queue = [];

  /** @param {Model} model */
  constructor(model) {
    this.model = model;
    model.on("msg:custom", ({ id, finer }) => {
      if (id !== this.#queue[0]?.id) return; // Another view of the widget asked.
      const answered = this.#queue.shift();
      if (this.#queue.length) model.send(this.#queue[0].question);
      else if (finer) answered?.hear(finer);
    });
  }

  /**
   * While Python is busy, only the latest question waits.
   * @param {import("./settings.js").Settings} settings
   * @param {number} end
   * @param {(finer: Finer) => void} hear
   */
  ask(settings, end, hear) {
    const id = Math.random();
    const spelled = Object.fromEntries(NAMES.map((name) => [name, spell(settings[name])]));
    const question = { id, end, settings: spelled };
    if (!this.#queue.length) this.model.send(question);
    this.#queue = [...this.#queue.slice(0, 1), { id, question, hear }];
  }
}

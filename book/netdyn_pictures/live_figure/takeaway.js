/** A run to take away: as an address, as a table, and as the Python that repeats it. */

import { writeAddress } from "./address.js";
import { shortTime } from "./clock.js";
import { button } from "./controls.js";
import { element } from "./dom.js";
import { ratio } from "./run.js";
import { NAMES, differences, spell } from "./settings.js";

/**
 * @typedef {import("./run.js").Run} Run
 * @typedef {{run: Run, meanField: import("./mean_field.js").MeanField}} Source
 */

/** @param {Source} source */
function csv({ run, meanField }) {
  const lines = run.series().map(({ updates, k }) => {
    const theta = ratio(k);
    const predicted = meanField.at(run.phases, updates).map((value) => value.toPrecision(5));
    return [updates / run.network.n, ...k, Number.isNaN(theta) ? "" : theta, ...predicted].join();
  });
  const header = "time,k_aa,k_ab,k_bb,theta,mean_field_k_aa,mean_field_k_ab,mean_field_k_bb";
  return [header, ...lines, ""].join("\n");
}

/** @param {Run} run */
function python(run) {
  const { n, updates, sizes } = run.network;
  const phases = run.history();
  const model = "netdyn.two_populations(**settings)";
  const lines = ["import numpy as np", "import netdyn", ""];
  for (const [i, { from, settings }] of phases.entries()) {
    const given = (i ? differences(phases[i - 1].settings, settings) : NAMES)
      .map((name) => `${name}=${spell(settings[name]).replace("inf", "np.inf")}`)
      .join(", ");
    if (i) {
      lines.push(`settings.update(${given})  # Changed on the way.`, `network.model = ${model}`);
    } else {
      lines.push(
        `settings = dict(${given})`,
        `network = netdyn.Network(${model}, seed=${run.seed})`,
      );
    }
    const steps = shortTime(phases[i + 1]?.from ?? updates, n) - shortTime(from, n);
    lines.push(`network.advance(${Number(steps.toFixed(8))})`);
  }
  lines.push(
    "links = np.bincount(network.groups[network.edges].sum(axis=1), minlength=3)",
    `print(2 * links / [${sizes[0]}, ${n}, ${sizes[1]}])  # k_aa, k_ab, k_bb`,
  );
  return lines.join("\n");
}

/** @param {Source} source */
function download(source) {
  const href = URL.createObjectURL(new Blob([csv(source)], { type: "text/csv" }));
  element("a", { href, download: `netdyn-seed-${source.run.seed}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export class Takeaway {
  /**
   * @param {Source} source
   * @param {boolean} addressed Whether the page's address can restore a run.
   */
  constructor(source, addressed) {
    this.source = source;
    this.copied = element("span", { class: "live-copied", role: "status" });
    this.code = element("code");
    const bar = element(
      "div",
      { class: "live-bar" },
      element("b", {}, "Take it with you"),
      button("Download CSV", () => download(source)),
      ...(addressed ? [button("Copy link", () => this.#copy()), this.copied] : []),
    );
    const lead = element("p", { class: "live-note" }, "This Python repeats it, link for link:");
    this.root = element(
      "div",
      { class: "live-takeaway" },
      bar,
      lead,
      element("pre", {}, this.code),
    );
  }

  async #copy() {
    const { href } = new URL(`#${writeAddress(this.source.run)}`, location.href);
    try {
      await navigator.clipboard.writeText(href);
      this.copied.textContent = "Copied.";
    } catch {
      this.copied.textContent = href; // The browser keeps its clipboard closed.
    }
  }

  show() {
    this.copied.textContent = "";
    this.code.textContent = python(this.source.run);
  }
}

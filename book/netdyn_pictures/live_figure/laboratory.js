/** The laboratory: any settings, changed at any time, against the theories. */

import { readAddress, settingsIn, writeAddress } from "./address.js";
import { updatesBy } from "./clock.js";
import { Comparison } from "./comparison.js";
import { Readout, Stories, button, calmed, control, publish } from "./controls.js";
import { Histogram, Introverts } from "./crowd.js";
import { element, subscripted, write } from "./dom.js";
import { MeanField } from "./mean_field.js";
import { Panel } from "./panel.js";
import { Player, evenPace } from "./player.js";
import { Ring, lastUpdate } from "./ring.js";
import { Run } from "./run.js";
import { PREFERENCES, Refusal, differences, readNumber, readSeed, sizes } from "./settings.js";
import { Takeaway } from "./takeaway.js";

/**
 * @typedef {import("./main.js").Preset} Preset
 * @typedef {import("./run.js").Phase} Phase
 */

/** Up to this many people, the whole network is drawn and a step is a single update. */
const SMALL = 20;
/** In milliseconds. WebKit throws after 100 changes of the address in 10 s. */
const ADDRESS_GAP = 150;
/** In milliseconds. While a run plays, the address follows it at this interval. */
const ADDRESS_LAG = 1000;
const SPEEDS = { "¼ speed": 0.25, "normal speed": 1, "4 × speed": 4, "full speed": 1e6 };

export class Laboratory {
  #addressWritten = -Infinity;
  #addressTimer = 0;
  meanField = new MeanField();
  /** @type {import("./comparison.js").View} */
  view = { end: 1, log: false, top: 0, levels: [], finer: null };
  player = new Player((stopped) => this.#show(stopped));

  comparison = new Comparison();
  histograms = [new Histogram(1), new Histogram(0)];
  introverts = new Introverts();
  ring = new Ring();
  readout = new Readout();
  panel = new Panel((key, text) => this.#choose(key, text));
  problem = element("p", { class: "live-problem", role: "alert" });
  words = element("p", { class: "live-note" });
  turn = element("div", { class: "live-turn" }, this.ring.sheet.root, this.words);
  play = button("Play", () => this.#toggle(), "live-main");
  speed = control("select", { "aria-label": "Speed" });
  log = control("input", { type: "checkbox" });

  /**
   * @param {HTMLElement} root
   * @param {Preset[]} presets The first is the default.
   * @param {import("./notebook.js").Notebook} [notebook] In a notebook, whose address is not ours.
   */
  constructor(root, presets, notebook) {
    this.root = root;
    this.presets = presets;
    this.notebook = notebook;
    this.takeaway = new Takeaway(this, !notebook);
    this.choices = presets.map(({ name, address }) => button(name, () => this.#open(address)));
    const notes = [...presets.map(({ note }) => note), "Your own settings."];
    this.notes = new Stories(notes.map(subscripted));
    this.body = this.#layOut();
    const { phases, seed } = readAddress(presets[0].address);
    this.run = new Run(phases, seed);
    this.listed = this.run.settings;
    if (!notebook) {
      // A link to a heading has taken the run's place in the address, so the run is put back.
      // A playing run may already have overwritten the new address, so it is read from the event.
      addEventListener("hashchange", ({ newURL }) => {
        if (!this.#followAddress(settingsIn(new URL(newURL).hash))) this.#keepAddress();
      });
    }
    const given = settingsIn(location.hash) || settingsIn(location.search);
    if (notebook || !this.#followAddress(given)) this.#start(phases, seed);
  }

  #layOut() {
    const { comparison, speed, log } = this;
    for (const [name, factor] of Object.entries(SPEEDS)) {
      speed.add(new Option(name, `${factor}`, false, factor === 1));
    }
    log.addEventListener("change", () => {
      this.view.log = log.checked;
      this.#show(!this.player.playing);
    });
    /** @type {(style: string, ...children: Node[]) => HTMLElement} */
    const box = (style, ...children) => element("div", { class: style }, ...children);
    return box(
      "live-body",
      element(
        "div",
        { class: "live-presets", role: "group", "aria-label": "Presets" },
        ...this.choices,
      ),
      box("live-note", this.notes.root),
      box(
        "live-bar",
        this.play,
        button("Step", () => this.#step()),
        button("Reset", () =>
          this.#start([{ from: 0, settings: this.run.settings }], this.run.seed),
        ),
        speed,
        element("label", {}, log, " log time"),
        this.readout.root,
      ),
      this.problem,
      box("live-pair", this.turn, comparison.small.root, comparison.theta.root),
      comparison.legend,
      this.panel.root,
      box("live-pair", comparison.large.root, this.introverts.sheet.root),
      box("live-pair live-always", ...this.histograms.map(({ sheet }) => sheet.root)),
      this.takeaway.root,
    );
  }

  /**
   * Open the run in the page's address, and return whether there was one.
   * @param {string} address
   */
  #followAddress(address) {
    if (!address) return false; // It names a heading.
    try {
      this.#open(address);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.#open("");
      const message = `In the address, ${error.message} These are the default settings.`;
      this.#complain(message, this.play.parentElement);
    }
    return true;
  }

  /**
   * @param {string} message
   * @param {Element | null} place The message stands below this.
   */
  #complain(message, place) {
    place?.after(this.problem);
    this.problem.textContent = message;
    this.problem.scrollIntoView({ block: "nearest" });
  }

  /**
   * Return the place of the preset whose settings hold in all these phases, or -1.
   * @param {Phase[]} phases
   */
  #presetOf(phases) {
    return this.presets.findIndex(({ address }) => {
      const offered = readAddress(address).phases[0].settings;
      return phases.every(({ settings }) => !differences(offered, settings).length);
    });
  }

  /** Show the run's settings in the fields, and name its preset if it still follows one. */
  #showSettings() {
    const place = this.#presetOf(this.run.phases);
    for (const [i, choice] of this.choices.entries()) {
      choice.setAttribute("aria-current", `${i === place}`);
    }
    this.notes.show(place < 0 ? this.presets.length : place);
    this.panel.show(this.run);
  }

  /** @param {string} address */
  #open(address) {
    const { phases, seed, time } = readAddress(address, this.presets[0].address);
    this.#start(phases, seed, time);
  }

  /**
   * Begin a new run, and take it to `time`.
   * @param {Phase[]} phases
   * @param {bigint} seed
   */
  #start(phases, seed, time = 0) {
    const { settings } = phases[0];
    const preset = this.presets[this.#presetOf(phases.slice(0, 1))];
    const wish = Math.min(settings.n, Math.max(settings.kappa_a, settings.kappa_b));
    const span = 3 * Math.ceil(Math.min(Math.max(wish, 10), 1000));
    const own = { end: span, log: this.view.log, top: 0, levels: [], finer: null };
    const { end, log, top, levels, finer } = preset ?? own;
    this.view = { end, log, top, levels, finer };
    this.log.checked = log;
    this.problem.textContent = "";
    this.run = new Run(phases, seed);
    this.meanField = new MeanField();
    this.#showSettings();
    this.#predict(Math.max(end, time));
    if (time) this.player.play(this.run, time);
    else this.player.pause();
  }

  /** @param {number} end The last time to show. */
  #predict(end) {
    const { run, view } = this;
    view.end = end;
    this.meanField.extend(run.phases, updatesBy(end, run.network.n));
    if ((view.finer?.time.at(-1) ?? 0) >= end) return;
    this.notebook?.ask(run.phases[0].settings, end, (finer) => {
      view.finer = finer;
      this.#show(!this.player.playing);
    });
  }

  /**
   * @param {import("./panel.js").Key} key
   * @param {string} text
   */
  #choose(key, text) {
    const { run } = this;
    try {
      const seed = key === "seed" ? readSeed(text) : run.seed;
      const settings = {
        ...run.settings,
        ...(key === "seed" ? {} : { [key]: readNumber(key, text) }),
      };
      sizes(settings);
      if (!run.time || !PREFERENCES.some((name) => name === key)) {
        return this.#start([{ from: 0, settings }], seed);
      }
      run.change(settings);
      this.view.levels = [];
      this.meanField.forgetAfter(run.network.updates);
      this.meanField.extend(run.phases, updatesBy(this.view.end, settings.n));
      this.problem.textContent = "";
      this.#show(!this.player.playing);
      if (this.player.playing) this.#keepAddress();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.#complain(error.message, this.panel.fields[key].root);
    }
    this.#showSettings();
  }

  /** Return the last update on the time axis, which doubles once the run has reached its end. */
  #room() {
    const { n, updates } = this.run.network;
    if (updates >= updatesBy(this.view.end, n)) this.#predict(2 * this.view.end);
    return updatesBy(this.view.end, n);
  }

  #toggle() {
    if (this.player.playing) return this.player.pause();
    this.#room();
    const { view, speed } = this;
    const pace = (/** @type {number} */ time) =>
      Number(speed.value) * evenPace(view.end, view.log)(time);
    this.player.play(this.run, view.end, pace);
  }

  #step() {
    const { n, updates } = this.run.network;
    const next = n <= SMALL ? updates + 1 : (Math.floor(updates / n) + 1) * n;
    this.run.advance(Math.min(next, this.#room()));
    this.player.pause();
  }

  #showPeople = calmed(() => {
    const small = this.run.network.n <= SMALL;
    const { comparison } = this;
    this.turn.hidden = !small;
    this.introverts.sheet.root.hidden = small;
    // A small network stands next to Step, and θ makes way for it.
    (small ? comparison.large : comparison.small).root.after(comparison.theta.root);
    (small ? this.ring : this.introverts).show(this.run);
    if (small) write(this.words, lastUpdate(this.run));
    this.takeaway.show();
  });

  /** @param {boolean} stopped */
  #show(stopped) {
    const { run } = this;
    write(this.play, stopped ? "Play" : "Pause");
    publish(this.root, run);
    this.readout.show(run);
    this.comparison.show(run, this.meanField.rows, this.view);
    for (const histogram of this.histograms) histogram.show(run);
    this.#showPeople(stopped);
    // A run from an address changes its own settings on the way.
    if (this.listed !== run.settings) this.panel.show(run);
    this.listed = run.settings;
    // The reader may leave at any moment. But an address that is still being run up to must stay.
    const behind = this.player.paced && performance.now() > this.#addressWritten + ADDRESS_LAG;
    if (stopped || behind) this.#keepAddress();
  }

  /** Write the run into the page's address: at once, or as soon as browsers allow another. */
  #keepAddress() {
    if (this.notebook) return;
    const address = writeAddress(this.run);
    const usual = `${this.presets[0].address}&t=0`;
    clearTimeout(this.#addressTimer);
    // Someone who has only come to read keeps a clean address.
    if (address === usual && !settingsIn(location.hash) && !settingsIn(location.search)) return;
    const before = location.hash;
    const keep = () => {
      if (location.hash !== before) return; // The reader has gone elsewhere meanwhile.
      this.#addressWritten = performance.now();
      history.replaceState(null, "", `${location.pathname}#${address}`);
    };
    const wait = this.#addressWritten + ADDRESS_GAP - performance.now();
    if (wait > 0) this.#addressTimer = setTimeout(keep, wait);
    else keep();
  }
}

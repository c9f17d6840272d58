/**
 * A run as the part of an address after "#": n=600&kappa_a=30&seed=7&t=120.
 * Changes on the way follow as time:name:value, as in then=50:kappa_a:10,80:sigma:inf.
 */

import { shortTime, updatesBy } from "./clock.js";
import {
  NAMES,
  PREFERENCES,
  Refusal,
  differences,
  readNumber,
  readSeed,
  sizes,
  spell,
} from "./settings.js";

/**
 * @typedef {import("./run.js").Phase} Phase
 * @typedef {import("./settings.js").Settings} Settings
 */

const KEYS = [...NAMES, "seed", "t", "then"];

/**
 * @param {Settings} first
 * @param {string} text
 */
function readPhases(first, text) {
  const phases = [{ from: 0, settings: first }];
  for (const change of text ? text.split(",") : []) {
    const [time, key, value, ...extra] = change.split(":");
    const name = PREFERENCES.find((known) => known === key);
    if (!name || value === undefined || extra.length) {
      throw new Refusal(
        "then",
        change,
        `give time:name:value, for one of ${PREFERENCES.join(", ")}`,
      );
    }
    const last = phases[phases.length - 1];
    const from = updatesBy(readNumber("t", time), first.n);
    if (from < last.from) throw new Refusal("then", change, "list the changes in order of time");
    if (from === last.from) phases.pop();
    phases.push({ from, settings: { ...last.settings, [name]: readNumber(name, value) } });
  }
  return phases;
}

/**
 * Return the settings in the part of an address after "#" or "?", or "" if it holds none.
 * Some programs percent-encode them whole.
 * @param {string} part
 */
export function settingsIn(part) {
  const text = part.slice(1);
  const plain = text.includes("=") ? text : (new URLSearchParams(`all=${text}`).get("all") ?? "");
  const keys = plain.includes("=") ? [...new URLSearchParams(plain).keys()] : [];
  // After "?" there may be a search word or a tracker instead.
  return keys.some((key) => part[0] === "#" || KEYS.includes(key)) ? plain : "";
}

/**
 * Return the run that an address describes, or throw a Refusal.
 * @param {string} address
 * @param {string} defaults An address with every parameter and a seed, for what is left out.
 */
export function readAddress(address, defaults = address) {
  const given = new URLSearchParams(address);
  for (const [key, text] of given) {
    if (!KEYS.includes(key)) throw new Refusal(key, text, `use the names ${KEYS.join(", ")}`);
    if (given.getAll(key).length > 1) throw new Refusal(key, text, `give ${key} only once`);
  }
  const usual = new URLSearchParams(defaults);
  const text = (/** @type {string} */ key) => given.get(key) ?? usual.get(key) ?? "";
  const settings = /** @type {Settings} */ (
    Object.fromEntries(NAMES.map((name) => [name, readNumber(name, text(name))]))
  );
  sizes(settings);
  return {
    phases: readPhases(settings, text("then")),
    seed: readSeed(text("seed")),
    time: readNumber("t", given.get("t") ?? "0"),
  };
}

/**
 * Return the address of a run as it stands.
 * @param {import("./run.js").Run} run
 */
export function writeAddress(run) {
  const { n, updates } = run.network;
  const phases = run.history();
  const changes = phases
    .slice(1)
    .flatMap(({ from, settings }, i) =>
      differences(phases[i].settings, settings).map(
        (name) => `${shortTime(from, n)}:${name}:${spell(settings[name])}`,
      ),
    );
  return [
    ...NAMES.map((name) => `${name}=${spell(phases[0].settings[name])}`),
    `seed=${run.seed}`,
    ...(changes.length ? [`then=${changes.join(",")}`] : []),
    `t=${shortTime(updates, n)}`,
  ].join("&");
}

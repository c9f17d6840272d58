/** The model's parameters, under their Python names: their limits, and how they read as text. */

/**
 * @typedef {"n" | "delta" | "kappa_a" | "kappa_b" | "sigma" | "homophily"} Name
 * @typedef {Record<Name, number>} Settings
 * @typedef {{allows: (value: number) => boolean, wanted: string}} Limit
 */

/** A value that the reader gave and the figure cannot take. */
export class Refusal extends Error {
  /**
   * @param {string} name
   * @param {string} text
   * @param {string} remedy
   */
  constructor(name, text, remedy) {
    const brief = (/** @type {string} */ all) => (all.length > 40 ? `${all.slice(0, 40)}…` : all);
    super(`${brief(name)}=${brief(text)} is not allowed; ${remedy}.`);
  }
}

/** @type {Limit} */
const KAPPA = { allows: (x) => x >= 0, wanted: "a preferred degree from 0 to inf" };

/** @type {Record<Name | "t", Limit>} */
const LIMITS = {
  // Above 16384 nodes the package may store links as lists, and a seed then gives another run.
  n: {
    allows: (x) => Number.isInteger(x) && x >= 2 && x <= 16000,
    wanted: "a whole number from 2 to 16000",
  },
  delta: { allows: (x) => Math.abs(x) < 1, wanted: "a number above -1 and below 1" },
  kappa_a: KAPPA,
  kappa_b: KAPPA,
  sigma: { allows: (x) => x > 0, wanted: "a rigidity above 0, or inf for a step rule" },
  homophily: { allows: (x) => Math.abs(x) <= 1, wanted: "a number from -1 to 1" },
  t: { allows: (x) => x >= 0 && x <= 1e6, wanted: "a time from 0 to 1000000" },
};

/** @type {Name[]} The parameters that can change during a run. */
export const PREFERENCES = ["kappa_a", "kappa_b", "sigma", "homophily"];
/** @type {Name[]} */
export const NAMES = ["n", "delta", ...PREFERENCES];

/**
 * Return the number that `text` spells, if it is within the limits.
 * @param {Name | "t"} name
 * @param {string} text
 */
export function readNumber(name, text) {
  const plain = text.trim().replace("−", "-");
  let value = NaN;
  if (/^(inf|infinity|∞)$/i.test(plain)) value = Infinity;
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(plain)) value = Number(plain);
  if (!LIMITS[name].allows(value)) throw new Refusal(name, text, `give ${LIMITS[name].wanted}`);
  return value;
}

/** @param {string} text */
export function readSeed(text) {
  if (/^\d{1,100}$/.test(text.trim())) return BigInt(text.trim());
  throw new Refusal("seed", text, "give a whole number from 0 up, of at most 100 digits");
}

/**
 * Return a number as text that both `readNumber` and Python read back exactly.
 * @param {number} value
 */
export function spell(value) {
  return value === Infinity ? "inf" : String(value).replace("+", "");
}

/**
 * Return N_a and N_b, rounded as in netdyn.two_populations.
 * @param {Settings} settings
 */
export function sizes({ n, delta }) {
  const extroverts = Math.floor((n * (1 + delta)) / 2 + 0.5);
  if (extroverts === 0 || extroverts === n) {
    throw new Refusal(
      "delta",
      spell(delta),
      `at n=${n} it leaves a group empty, so bring it nearer 0`,
    );
  }
  return [extroverts, n - extroverts];
}

/**
 * Return the names whose values differ.
 * @param {Settings} one
 * @param {Settings} other
 */
export function differences(one, other) {
  return NAMES.filter((name) => one[name] !== other[name]);
}

/** The update rule. For one seed it makes the same moves as netdyn.Network. */

import { Links } from "./links.js";
import { sizes } from "./settings.js";
import { CERTAIN, Stream } from "./stream.js";

/** @typedef {import("./settings.js").Settings} Settings */

/**
 * Return c(k), the chance that a node of degree k creates a link instead of cutting one.
 * @param {number} k
 * @param {number} kappa
 * @param {number} sigma
 */
export function creationChance(k, kappa, sigma) {
  if (kappa === 0) return 0;
  if (k === kappa) return 0.5;
  return 1 / (1 + (k / kappa) ** sigma);
}

/**
 * Return the chance that homophily lets a move pass.
 * @param {number} homophily
 * @param {boolean} creating
 * @param {boolean} alike Whether both nodes are in one group.
 */
export function acceptance(homophily, creating, alike) {
  return (1 + (creating === alike ? homophily : -homophily)) / (1 + Math.abs(homophily));
}

export class Network {
  /**
   * Start with no links. The extroverts, group 0, have the lower numbers.
   * @param {Settings} settings
   * @param {bigint} seed
   */
  constructor(settings, seed) {
    this.n = settings.n;
    this.sizes = sizes(settings);
    this.links = new Links(this.n);
    this.stream = new Stream(seed);
    /** The numbers of aa, ab and bb links. */
    this.counts = new Int32Array(3);
    /** c(k) of group g is at g * n + k. */
    this.chances = new Float64Array(2 * this.n);
    this.homophily = 0;
    this.updates = 0;
    /** The last update. The partner is -1 if the actor had nobody to choose. */
    this.last = { actor: -1, degree: 0, creating: false, partner: -1, refused: false };
    this.follow(settings);
  }

  /**
   * From now on, follow these preferences.
   * @param {Settings} settings
   */
  follow({ kappa_a, kappa_b, sigma, homophily }) {
    this.homophily = homophily;
    for (const [g, kappa] of [kappa_a, kappa_b].entries()) {
      for (let k = 0; k < this.n; k++) {
        this.chances[g * this.n + k] = Math.round(creationChance(k, kappa, sigma) * CERTAIN);
      }
    }
  }

  /** @param {number} i */
  group(i) {
    return i < this.sizes[0] ? 0 : 1;
  }

  /** Give one node, drawn at random, a turn. */
  update() {
    const { n, links, stream, last } = this;
    this.updates++;
    const point = stream.next(n);
    const actor = (last.actor = (point / CERTAIN) | 0);
    const degree = (last.degree = links.degrees[actor]);
    const own = this.group(actor);
    const creating = (last.creating = point - actor * CERTAIN < this.chances[own * n + degree]);

    const options = creating ? n - 1 - degree : degree;
    const rank = (stream.next(options) / CERTAIN) | 0;
    const partner = (last.partner = options ? links.find(actor, rank, creating) : -1);
    if (partner < 0) return;

    const other = this.group(partner);
    last.refused =
      this.homophily !== 0 &&
      stream.spareCoin() >=
        Math.round(acceptance(this.homophily, creating, own === other) * CERTAIN);
    if (last.refused) return;

    const sign = creating ? 1 : -1;
    links.toggle(actor, partner, sign);
    links.toggle(partner, actor, sign);
    this.counts[own + other] += sign;
  }

  /** Return k_aa, k_ab and k_bb. */
  degrees() {
    return [this.sizes[0], this.n, this.sizes[1]].map((size, i) => (2 * this.counts[i]) / size);
  }

  /**
   * Return how many nodes of group g have each degree, and their mean chance of creating.
   * @param {number} g
   */
  census(g) {
    const first = g * this.sizes[0];
    const degrees = this.links.degrees.subarray(first, first + this.sizes[g]);
    const nodes = new Int32Array(degrees.reduce((a, b) => Math.max(a, b)) + 1);
    for (const k of degrees) nodes[k]++;
    const total = nodes.reduce((sum, count, k) => sum + count * this.chances[g * this.n + k], 0);
    return { nodes, creating: total / CERTAIN / degrees.length };
  }
}

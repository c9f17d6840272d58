/**
 * The random stream of simulation/engine/draws.py. Each 64-bit word is held as two 32-bit halves,
 * because BigInt is far too slow for the inner loop.
 */

import { streamWords } from "./seeding.js";

/** A probability is a whole number out of this. */
export const CERTAIN = 2 ** 32;

/**
 * Return the high half of the product of (high, low) and (otherHigh, otherLow), modulo 2^64.
 * @param {number} high
 * @param {number} low
 * @param {number} otherHigh
 * @param {number} otherLow
 */
function productHigh(high, low, otherHigh, otherLow) {
  // A float holds the product of the low halves to within 2^11, which is enough to round its carry.
  const above = (low >>> 0) * (otherLow >>> 0) - (Math.imul(low, otherLow) >>> 0);
  const carry = (above / CERTAIN + 0.5) | 0;
  return (carry + Math.imul(high, otherLow) + Math.imul(low, otherHigh)) | 0;
}

/**
 * Write the SplitMix64 hash of a position to `word`. Each argument is a word, as [high, low].
 * @param {Int32Array} position
 * @param {Int32Array} salt
 * @param {Int32Array} word
 */
function hash(position, salt, word) {
  let high = position[0];
  let low = position[1];
  low ^= (low >>> 30) | (high << 2);
  high = productHigh(high ^ (high >>> 30), low, 0xbf58476d, 0x1ce4e5b9);
  low = Math.imul(low, 0x1ce4e5b9);
  low ^= ((low >>> 27) | (high << 5)) ^ salt[1];
  high = productHigh(high ^ (high >>> 27) ^ salt[0], low, 0x94d049bb, 0x133111eb);
  low = Math.imul(low, 0x133111eb);
  word[0] = high ^ (high >>> 31);
  word[1] = low ^ ((low >>> 31) | (high << 1));
}

const halves = (/** @type {bigint} */ word) =>
  Int32Array.of(Number(word >> 32n), Number(word & 0xffffffffn));
const NO_SALT = halves(0n);

export class Stream {
  /** @param {bigint} seed */
  constructor(seed) {
    const [key, salt] = streamWords(seed);
    this.position = halves(key);
    this.salt = halves(salt);
    this.word = halves(0n);
  }

  /**
   * Draw the next word, and return word * n / 2^32, rounded down. Divided by CERTAIN, its whole
   * part is uniform on 0 ... n - 1, and the remainder is a coin that is all but independent of it.
   * @param {number} n
   */
  next(n) {
    const { position, word } = this;
    hash(position, this.salt, word);
    const low = (position[1] >>> 0) + 0x7f4a7c15;
    position[0] += 0x9e3779b9 + Math.floor(low / CERTAIN);
    position[1] = low;
    return (word[0] >>> 0) * n + Math.floor(((word[1] >>> 0) * n) / CERTAIN);
  }

  /** Return one more coin, from the stream that the last word names. This stream does not move. */
  spareCoin() {
    hash(this.word, NO_SALT, this.word);
    return this.word[0] >>> 0;
  }
}

/**
 * Links as rows of bits, as in simulation/engine/dense.py. Row i has a place for every node but i
 * itself, and a count of the ones in each block of 512 places.
 */

/** @param {number} word */
function countOnes(word) {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export class Links {
  /** @param {number} n The number of nodes. */
  constructor(n) {
    this.blocks = Math.ceil(n / 512);
    this.counts = new Uint16Array(n * this.blocks);
    this.bits = new Int32Array(16 * n * this.blocks);
    this.degrees = new Int32Array(n);
  }

  /**
   * Return the neighbour of node i that has this rank, or else the stranger that has it.
   * @param {number} i
   * @param {number} rank From 0, in the order of the nodes' numbers.
   * @param {boolean} stranger
   */
  find(i, rank, stranger) {
    const { bits, counts } = this;
    const flip = stranger ? -1 : 0;
    const first = i * this.blocks;
    let block = first;
    for (let here; rank >= (here = stranger ? 512 - counts[block] : counts[block]); block++) {
      rank -= here;
    }
    let word = 16 * block;
    for (let here; rank >= (here = countOnes(bits[word] ^ flip)); word++) rank -= here;
    let ones = bits[word] ^ flip;
    for (; rank > 0; rank--) ones &= ones - 1;
    const place = 32 * (word - 16 * first) + 31 - Math.clz32(ones & -ones);
    return place < i ? place : place + 1;
  }

  /**
   * Make (+1) or cut (-1) one end of a link: the entry for j in the row of i.
   * @param {number} i
   * @param {number} j
   * @param {number} sign
   */
  toggle(i, j, sign) {
    const place = j < i ? j : j - 1;
    this.bits[16 * i * this.blocks + (place >> 5)] ^= 1 << (place & 31);
    this.counts[i * this.blocks + (place >> 9)] += sign;
    this.degrees[i] += sign;
  }

  /** @param {number} i */
  neighbours(i) {
    return Array.from({ length: this.degrees[i] }, (_, rank) => this.find(i, rank, false));
  }
}

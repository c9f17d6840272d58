/** From a seed to the two words that name its random stream, as in simulation/running/streams.py. */

/**
 * Return the two 64-bit words that NumPy's SeedSequence makes of a seed.
 * @param {bigint} seed
 */
function seedSequence(seed) {
  /** @type {number[]} */
  const entropy = [];
  for (let rest = seed; rest > 0n; rest >>= 32n) entropy.push(Number(rest & 0xffffffffn));

  /** Return a hash whose constant moves on at each use. */
  const hasher = (/** @type {number} */ constant, /** @type {number} */ factor) => {
    return (/** @type {number} */ value) => {
      const mixed = value ^ constant;
      constant = Math.imul(constant, factor);
      const product = Math.imul(mixed, constant);
      return (product ^ (product >>> 16)) >>> 0;
    };
  };
  const absorb = hasher(0x43b0d7e5, 0x931e8875);
  const pool = [0, 1, 2, 3].map((i) => absorb(entropy[i] ?? 0));
  for (let from = 0; from < Math.max(4, entropy.length); from++) {
    for (let to = 0; to < 4; to++) {
      if (to === from) continue;
      const other = absorb(from < 4 ? pool[from] : entropy[from]);
      const mixed = Math.imul(0xca01f9dd, pool[to]) - Math.imul(0x4973f715, other);
      pool[to] = mixed ^ (mixed >>> 16);
    }
  }
  const halves = pool.map(hasher(0x8b51f9dd, 0x58f38ded)).map(BigInt);
  return [halves[0] | (halves[1] << 32n), halves[2] | (halves[3] << 32n)];
}

/**
 * Return the key and the salt of realization 0: the first two outputs of Philox4x64-10.
 * @param {bigint} seed
 */
export function streamWords(seed) {
  const low = (/** @type {bigint} */ value) => BigInt.asUintN(64, value);
  let key = seedSequence(seed);
  let block = [1n, 0n, 0n, 0n];
  for (let round = 0; round < 10; round++) {
    const first = block[0] * 0xd2e7470ee14c6c93n;
    const second = block[2] * 0xca5a826395121157n;
    block = [
      (second >> 64n) ^ block[1] ^ key[0],
      low(second),
      (first >> 64n) ^ block[3] ^ key[1],
      low(first),
    ];
    key = [low(key[0] + 0x9e3779b97f4a7c15n), low(key[1] + 0xbb67ae8584caa73bn)];
  }
  return block.slice(0, 2);
}

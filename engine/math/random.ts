function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  value = Math.imul(value ^ (value >>> 15), 0x735a2d97);
  return value ^ (value >>> 15);
}

const rotate = (value: number, bits: number): number => (value << bits) | (value >>> (32 - bits));

/** Above this mean, a Poisson draw is taken from a normal distribution corrected for the skew. */
const POISSON_EXACT = 30;

/**
 * Seeded random numbers (xoshiro128**). The seed may be followed by whole numbers that name a stream, such as a
 * plane and a row, so that a part of a result comes out the same whichever thread makes it, and whenever.
 */
export class Random {
  readonly #state = new Int32Array(4);
  #spareNormal = NaN;

  constructor(...seeds: number[]) {
    for (let word = 0; word < 4; word++) {
      let hash = Math.imul(word + 1, 0x9e3779b9);
      for (const seed of seeds) hash = mix(mix(hash + (seed | 0)) + ((seed / 2 ** 32) | 0) + 0x632be5ab);
      this.#state[word] = hash;
    }
  }

  /** In [0, 1). */
  uniform(): number {
    const state = this.#state;
    const bits = Math.imul(rotate(Math.imul(state[1], 5), 7), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate(state[3], 11);
    return (bits >>> 0) / 2 ** 32;
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.uniform();
  }

  /** A whole number from 0 up to but not including `count`. */
  index(count: number): number {
    return Math.floor(count * this.uniform());
  }

  /** With mean 0 and standard deviation 1. */
  normal(): number {
    const spare = this.#spareNormal;
    this.#spareNormal = NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const u = 2 * this.uniform() - 1;
      const v = 2 * this.uniform() - 1;
      const squared = u * u + v * v;
      if (squared >= 1 || squared === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(squared)) / squared);
      this.#spareNormal = v * scale;
      return u * scale;
    }
  }

  poisson(mean: number): number {
    if (mean > POISSON_EXACT) {
      const z = this.normal();
      return Math.max(0, Math.round(mean + Math.sqrt(mean) * z + (z * z - 1) / 6));
    }
    let count = 0;
    let chance = Math.exp(-mean);
    for (let rest = this.uniform() - chance; rest > 0 && chance > 0; rest -= chance) chance *= mean / ++count;
    return count;
  }
}

import type { Block } from '../../engine/compute/block.js';
import type { Chunk } from './chunk.js';
import type { Normalise, Search, Significance } from './params.js';
import { PeakList } from './peak-list.js';
import simd from './peaks.wasm.js';
import transposing from './profiles.wasm.js';

/** What a prominence is multiplied by, from the row `a` of means and `b` of ranges. */
const SCALES: Readonly<Record<Normalise, string>> = {
  mean: 'a > 0 ? 1 / a : 0',
  range: 'b > 0 ? 1 / b : 0',
  none: '1',
};

/** A profile is tissue if its maximum or its mean reaches the level. None reaches NaN. */
export interface Tissue {
  readonly by: 'max' | 'mean';
  readonly level: number;
}

/** A chunk's profiles, and what is measured on them. Every node of the family that looks at peaks does so here. */
export class Profiles {
  /** Rows. */
  readonly min: number;
  readonly max: number;
  readonly mean: number;
  readonly peaks: PeakList;
  readonly #usable: number;
  readonly #ranges: number;
  readonly #scales: number;
  readonly #profiles: number;
  readonly #bases: number;
  readonly #isSlix: number;

  constructor(
    private readonly chunk: Chunk,
    search: Search = 'circle',
  ) {
    const summary = chunk.rows(6);
    const rows = [0, 1, 2, 3, 4, 5].map((row) => summary + row * chunk.stride);
    [this.min, this.max, this.mean, this.#usable, this.#ranges, this.#scales] = rows;
    this.#profiles = chunk.rows(2 * chunk.angles);
    this.#bases = chunk.rows(chunk.angles);
    this.#isSlix = Number(search === 'slix');
    this.peaks = new PeakList(chunk);
  }

  read(planes: readonly Block[]): void {
    const { chunk } = this;
    chunk.load(planes);
    transposing().gather(this.#profiles, this.min, chunk.samples, chunk.stride, chunk.pixels, chunk.angles);
    chunk.evaluate('a - b', this.#ranges, this.max, this.min);
  }

  /** Fills the row `mask`, and from here on takes the profiles of the background for all zeros. */
  keepTissue(mask: number, { by, level }: Tissue): void {
    this.chunk.evaluate('a >= k', mask, this[by], mask, level);
    for (const row of [this.min, this.max, this.mean, this.#usable]) this.chunk.evaluate('b ? a : 0', row, row, mask);
  }

  /** Makes `peaks` every peak. */
  findPeaks(): void {
    const { pixels, angles } = this.chunk;
    this.peaks.setLength(simd().findPeaks(this.peaks.address, this.#profiles, this.#usable, pixels, angles));
    simd().findBases(this.#bases, ...this.#list(), this.#isSlix);
  }

  /** Makes `peaks` the samples that are marked. */
  readPeaks(marks: readonly Block[]): void {
    this.peaks.readMarks(marks, this.#usable);
    simd().findBases(this.#bases, ...this.#list(), this.#isSlix);
  }

  keepSignificant({ minProminence, maxProminence = Infinity }: Significance): void {
    this.peaks.setLength(
      simd().keepProminent(this.#bases, ...this.#list(), this.#ranges, minProminence, maxProminence),
    );
  }

  /** Sets the offsets of `peaks`. */
  findCentroids(tipHeight: number, { minProminence, maxProminence = Infinity }: Significance): void {
    const rules = [tipHeight, this.#isSlix, minProminence, maxProminence] as const;
    simd().centroids(this.peaks.offsets, ...this.#list(), this.min, this.#ranges, ...rules);
  }

  /** A value for each peak. */
  prominences(normalise: Normalise): number {
    this.chunk.evaluate(SCALES[normalise], this.#scales, this.mean, this.#ranges);
    simd().prominences(this.peaks.values, this.#bases, ...this.#list(), this.#scales);
    return this.peaks.values;
  }

  /** A value for each peak. */
  widths(relHeight: number): number {
    simd().widths(this.peaks.values, this.#bases, ...this.#list(), relHeight);
    return this.peaks.values;
  }

  #list(): [peaks: number, count: number, profiles: number, angles: number] {
    return [this.peaks.address, this.peaks.length, this.#profiles, this.chunk.angles];
  }
}

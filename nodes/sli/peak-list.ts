import type { Block } from '../../engine/compute/block.js';
import type { Chunk } from './chunk.js';
import pairs from './pairs.wasm.js';
import type { DirectionRules, DistanceMode } from './params.js';
import simd from './peaks.wasm.js';

/**
 * The peaks of a chunk's pixels, and what follows from their places. Methods give the address of a row, or of a value
 * for each peak, which the next call may overwrite.
 */
export class PeakList {
  readonly address: number;
  /** A row: how many peaks each pixel has. */
  readonly counts: number;
  /** For each peak, where its centroid lies. All 0 unless they are set. */
  readonly offsets: number;
  /** Room for a value for each peak. */
  readonly values: number;
  length = 0;
  readonly #result: number;

  constructor(private readonly chunk: Chunk) {
    [this.address, this.offsets, this.values] = [0, 1, 2].map(() => chunk.rows(chunk.angles));
    [this.counts, this.#result] = [chunk.rows(), chunk.rows()];
  }

  /** Call once the list has been written. */
  setLength(length: number): void {
    this.length = length;
    pairs().countPeaks(this.counts, this.chunk.pixels, this.address, length);
  }

  /** Takes the samples that are not 0 for peaks, in the pixels where the row `usable` is not 0. */
  readMarks(marks: readonly Block[], usable = this.chunk.evaluate('1', this.#result, this.#result)): void {
    const { samples, stride, pixels, angles } = this.chunk;
    this.chunk.load(marks);
    this.setLength(simd().listMarks(this.address, samples, stride, usable, pixels, angles));
  }

  readOffsets(centroids: readonly Block[]): void {
    this.chunk.load(centroids);
    pairs().pick(this.offsets, this.chunk.samples, this.chunk.stride, this.address, this.length);
  }

  /** Writes a stack with each peak's value at its index; without `values`, a mask. */
  storeDetailed(output: Block, values = 0): void {
    const { samples, stride, angles } = this.chunk;
    pairs().scatter(samples, stride, angles, values, this.address, this.length);
    this.chunk.store(output, samples, angles);
  }

  average(values: number): number {
    pairs().average(this.#result, this.counts, this.chunk.pixels, values, this.address, this.length);
    return this.#result;
  }

  /** Fills `room` rows. */
  directions(rows: number, room: number, rules: DirectionRules): number {
    const { correctionAngle, strategy, pairTolerance, checkTwoPeaks } = rules;
    const tolerances = [strategy !== 'unsafe', checkTwoPeaks].map((isUsed) => (isUsed ? pairTolerance : Infinity));
    const isStrict = Number(strategy === 'strict');
    pairs().directions(
      rows,
      this.chunk.stride,
      room,
      ...this.#places(),
      correctionAngle,
      tolerances[0],
      tolerances[1],
      isStrict,
    );
    return rows;
  }

  distances(mode: DistanceMode): number {
    pairs().distances(this.#result, ...this.#places(), Number(mode === 'mean'));
    return this.#result;
  }

  spans(): number {
    pairs().spans(this.values, ...this.#places());
    return this.values;
  }

  inclinationSigns(correctionAngle: number): number {
    pairs().inclinationSigns(this.#result, ...this.#places(), correctionAngle);
    return this.#result;
  }

  #places(): [counts: number, pixels: number, peaks: number, offsets: number, angles: number] {
    return [this.counts, this.chunk.pixels, this.address, this.offsets, this.chunk.angles];
  }
}

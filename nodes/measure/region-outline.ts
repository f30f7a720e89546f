import { Block } from '../../engine/compute/block.js';
import type { Runs } from '../../engine/math/runs.js';
import loops from './region-outline.wasm.js';

export interface Outline {
  readonly perimeter: number;
  readonly convexArea: number;
}

/** Measures the outline of each object in a plane. */
export class Outliner implements Disposable {
  /** The present object's runs, and the two sides of its convex hull. */
  readonly #own: Block<'uint32'>;
  readonly #flanks: Block<'float64'>;

  constructor(
    private readonly runs: Runs,
    height: number,
  ) {
    this.#own = Block.of('uint32', runs.height);
    this.#flanks = Block.of('float64', 6 * Math.min(height, runs.height), 2);
  }

  measure(own: Uint32Array, size: number): Outline {
    const runs = this.runs.address;
    const list = this.#own.address;
    const flanks = this.#flanks;
    this.#own.data.set(own);
    return {
      perimeter: loops().perimeter(runs, list, own.length, size),
      convexArea: loops().convexArea(runs, list, own.length, flanks.at(0), flanks.at(1)),
    };
  }

  [Symbol.dispose](): void {
    this.#own.release();
    this.#flanks.release();
  }
}

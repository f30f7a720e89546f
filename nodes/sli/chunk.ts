import { Block } from '../../engine/compute/block.js';
import type { DType } from '../../engine/data/dtype.js';
import { conversion, type RowFunction, rowLoop } from '../../engine/expression/rows.js';

/** Few enough samples that a chunk and all that is made of it stay in the processor's second cache. */
const SAMPLES = 16384;

/**
 * Goes through a strip of profiles a few pixels at a time, and owns the scratch memory for that. A row is the address
 * of one float64 for each pixel of the chunk.
 */
export class Chunk implements Disposable {
  /** The most pixels: an odd number of cache lines, so that rows do not compete for the same ones. */
  readonly size: number;
  /** Bytes from row to row. */
  readonly stride: number;
  /** A row for each angle. */
  readonly samples: number;
  /** How many pixels it has at present. */
  pixels = 0;
  #start = 0;
  readonly #held: Disposable[] = [];
  readonly #loaders: Partial<Record<DType, RowFunction>> = {};
  readonly #storers: Partial<Record<DType, RowFunction>> = {};
  readonly #expressions: Partial<Record<string, RowFunction>> = {};

  constructor(
    readonly angles: number,
    private readonly length: number,
  ) {
    this.size = 8 * (Math.floor(SAMPLES / 8 / angles) | 1);
    this.stride = 8 * this.size;
    this.samples = this.rows(angles);
  }

  /** New rows, which last as long as the chunk. */
  rows(count = 1): number {
    return this.hold(Block.zeros('float64', this.size, count));
  }

  hold(block: Block): number {
    return this.#keep(block).address;
  }

  /** Moves on to the next pixels, if there are any. */
  next(): boolean {
    this.#start += this.pixels;
    this.pixels = Math.min(this.size, this.length - this.#start);
    return this.pixels > 0;
  }

  /** Fills `samples` from a block for each angle. */
  load(planes: readonly Block[]): void {
    const { dtype } = planes[0];
    const convert = (this.#loaders[dtype] ??= this.#keep(conversion(dtype, 'float64')));
    for (let z = 0; z < this.angles; z++)
      convert(this.samples + z * this.stride, this.pixels, planes[z].at(0, this.#start));
  }

  /** Writes rows to the planes of an output, from `plane` on. */
  store(output: Block, rows: number, count = 1, plane = 0): void {
    const convert = (this.#storers[output.dtype] ??= this.#keep(conversion('float64', output.dtype)));
    for (let row = 0; row < count; row++)
      convert(output.at(0, (plane + row) * this.length + this.#start), this.pixels, rows + row * this.stride);
  }

  /** Fills a row with an expression of the rows `a` and `b` and the number `k`. */
  evaluate(expression: string, to: number, a: number, b = a, k = 0): number {
    const loop = (this.#expressions[expression] ??= this.#keep(
      rowLoop(expression, { a: 'float64', b: 'float64' }, 'float64', ['k']),
    ));
    loop(to, this.pixels, a, b, k);
    return to;
  }

  [Symbol.dispose](): void {
    for (const held of this.#held) held[Symbol.dispose]();
  }

  #keep<T extends Disposable>(held: T): T {
    this.#held.push(held);
    return held;
  }
}

import { ARRAY_OF, bytesOf, type DType, type Samples } from '../data/dtype.js';
import copy from './copy.wasm.js';
import { allocate, free, heapBuffer } from './heap.js';

/** What crosses to a worker in place of a block's pixels. */
export interface BlockHandle {
  readonly dtype: DType;
  readonly width: number;
  readonly height: number;
  readonly address: number;
}

/**
 * A rectangle of samples in the shared heap, row after row. Blocks are counted, not collected: take one with `using`,
 * and hand it on with `retain()`. Its memory is reused as soon as the last holder lets go.
 */
export class Block<D extends DType = DType> implements BlockHandle, Disposable {
  readonly data: Samples<D>;
  readonly #sampleBytes: number;
  #holders = 1;

  private constructor(
    readonly dtype: D,
    readonly width: number,
    readonly height: number,
    readonly address: number,
    private readonly onRelease?: () => void,
  ) {
    this.#sampleBytes = bytesOf(dtype);
    const View = ARRAY_OF[dtype] as new (buffer: SharedArrayBuffer, offset: number, length: number) => Samples<D>;
    this.data = new View(heapBuffer(address + this.byteLength), address, width * height);
  }

  /** A new block. It holds whatever was in that memory before. */
  static of<D extends DType>(dtype: D, width: number, height = 1): Block<D> {
    const bytes = width * height * bytesOf(dtype);
    const address = allocate(bytes);
    return new Block(dtype, width, height, address, () => free(address, bytes));
  }

  static zeros<D extends DType>(dtype: D, width: number, height = 1): Block<D> {
    const block = Block.of(dtype, width, height);
    // Filling shared memory goes a sample at a time, so fill by the widest. Allocations are padded to allow it.
    new Float64Array(block.data.buffer, block.address, Math.ceil(block.byteLength / 8)).fill(0);
    return block;
  }

  /** A copy of numbers that the type can hold. */
  static from<D extends DType>(dtype: D, values: ArrayLike<number>, width = values.length): Block<D> {
    const block = Block.of(dtype, width, values.length === 0 ? 1 : values.length / width);
    block.data.set(values);
    return block;
  }

  /** A block that another thread holds for as long as it is used here. */
  static borrow({ dtype, width, height, address }: BlockHandle): Block {
    return new Block(dtype, width, height, address);
  }

  get length(): number {
    return this.width * this.height;
  }

  get byteLength(): number {
    return this.length * this.#sampleBytes;
  }

  /** The same memory as bytes, for reading and writing files. */
  get bytes(): Uint8Array {
    return new Uint8Array(this.data.buffer, this.address, this.byteLength);
  }

  /** The address of a sample, for SIMD loops. */
  at(y: number, x = 0): number {
    return this.address + (y * this.width + x) * this.#sampleBytes;
  }

  /** Copies all of `source`, or the part of it that overlaps, with its first sample at (y, x) of this block. */
  paste(source: Block, y: number, x = 0): void {
    const [top, left] = [Math.max(y, 0), Math.max(x, 0)];
    const rows = Math.min(y + source.height, this.height) - top;
    const columns = Math.min(x + source.width, this.width) - left;
    if (rows <= 0 || columns <= 0) return;
    const size = this.#sampleBytes;
    const from = source.at(top - y, left - x);
    copy().copyRows(this.at(top, left), this.width * size, from, source.width * size, columns * size, rows);
  }

  /** A rectangle of this block, for the caller to release. Whole rows are shared, not copied. */
  crop(y: number, x: number, height: number, width: number): Block<D> {
    if (width === this.width) {
      this.retain();
      return new Block(this.dtype, width, height, this.at(y), () => this.release());
    }
    const part = Block.of(this.dtype, width, height);
    part.paste(this, -y, -x);
    return part;
  }

  retain(): this {
    this.#count(1);
    return this;
  }

  release(): void {
    if (this.#count(-1) === 0) this.onRelease?.();
  }

  [Symbol.dispose](): void {
    this.release();
  }

  #count(change: number): number {
    if (this.#holders === 0) throw new Error('a block was used after its release');
    return (this.#holders += change);
  }
}

/** Several blocks for one `using`. */
export type Blocks<B extends Block = Block> = B[] & Disposable;

export function holding<B extends Block>(blocks: B[] = []): Blocks<B> {
  return Object.assign(blocks, { [Symbol.dispose]: () => blocks.forEach((block) => block.release()) });
}

/** `Promise.all` for blocks: if one fails, the others are awaited and released. */
export async function allBlocks<B extends Block>(promises: readonly Promise<B>[]): Promise<Blocks<B>> {
  const results = await Promise.allSettled(promises);
  const blocks = holding(results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : [])));
  const failure = results.find((result) => result.status === 'rejected');
  if (!failure) return blocks;
  blocks[Symbol.dispose]();
  throw failure.reason;
}

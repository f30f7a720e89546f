import { Block } from '../compute/block.js';
import { bytesOf, type DType, DTYPES, isFloat, rangeOf } from '../data/dtype.js';
import { rowLoop } from '../expression/rows.js';
import { staggered } from './convolve.js';
import extremes from './extremes.wasm.js';

export type Extreme = 'min' | 'max';

/** Whole numbers: a box reaches this far to either side along each axis. */
export type Radii = Readonly<Record<'z' | 'y' | 'x', number>>;

/** Lines are filtered this many samples at a time, so that a window of planes needs little memory. */
const CHUNK = 4096;

/** `to[i]` = the extreme of `a[i]` and `b[i]`, by address. A NaN in `b` does not count; `a` must hold none. */
type Pick = (to: number, a: number, b: number, count: number) => void;

function picker(dtype: DType, extreme: Extreme): Pick {
  const simd = extremes();
  const [type, greater] = [DTYPES.indexOf(dtype), Number(extreme === 'max')];
  return (to, a, b, count) => simd.pick(type, greater, to, a, b, count);
}

/** The value that never wins. */
const neutral = (dtype: DType, extreme: Extreme): number => rangeOf(dtype)[extreme === 'max' ? 0 : 1];

/** One padded row, in which each sample is the extreme of a run that starts there. Runs grow by doubling. */
class Runs implements Disposable {
  readonly #line: Block;
  readonly #blank: Block;
  readonly #pick: Pick;
  #run = 1;

  constructor(
    private readonly source: Block,
    private readonly margin: number,
    extreme: Extreme,
  ) {
    this.#line = Block.of(source.dtype, source.width + 2 * margin);
    this.#blank = Block.of(source.dtype, this.#line.width);
    this.#blank.data.fill(neutral(source.dtype, extreme));
    this.#pick = picker(source.dtype, extreme);
  }

  load(y: number): void {
    const inside = this.#line.at(0, this.margin);
    this.#line.paste(this.#blank, 0);
    this.#pick(inside, inside, this.source.at(y), this.source.width);
    this.#run = 1;
  }

  /** The address of the row's extremes within `reach` to either side. It may only grow between loads. */
  within(reach: number): number {
    const line = this.#line;
    while (this.#run < 2 * reach + 1) {
      const step = Math.min(this.#run, 2 * reach + 1 - this.#run);
      this.#run += step;
      this.#pick(line.address, line.address, line.at(0, step), line.width - this.#run + 1);
    }
    return line.at(0, this.margin - reach);
  }

  [Symbol.dispose](): void {
    this.#line.release();
    this.#blank.release();
  }
}

/**
 * Filters `count` lines of `length` samples, which follow each other from `start`, across the lines and in place.
 * A window is the end of one group of 2·radius + 1 lines and the start of the next (van Herk, Gil and Werman).
 */
function slideAcross(block: Block, start: number, count: number, length: number, radius: number, pick: Pick): void {
  if (radius === 0 || count === 1) return;
  const [group, size] = [2 * radius + 1, bytesOf(block.dtype)];
  using tails = Block.of(block.dtype, staggered(Math.min(CHUNK, length)), Math.min(2 * group, count));
  using head = Block.of(block.dtype, tails.width);
  const tail = (i: number): number => tails.at(i % tails.height);
  for (let x = 0; x < length; x += CHUNK) {
    const width = Math.min(CHUNK, length - x);
    const line = (i: number): number => start + (i * length + x) * size;
    for (let i = 0, next = 0; i < count; i++) {
      const [low, high] = [Math.max(i - radius, 0), Math.min(i + radius, count - 1)];
      for (; next <= high; next++) pick(head.address, next % group ? head.address : line(next), line(next), width);
      if (i % group === 0) {
        const last = Math.min(i + group, count) - 1;
        for (let k = last; k >= i; k--) pick(tail(k), k === last ? line(k) : tail(k + 1), line(k), width);
      }
      const isOneGroup = Math.floor(low / group) === Math.floor(high / group);
      const first = low % group === 0 && isOneGroup ? head.address : tail(low);
      pick(line(i), first, isOneGroup ? first : head.address, width);
    }
  }
}

/** Makes `output` NaN where `source` is. */
export function keepNaN(output: Block, source: Block): void {
  if (!isFloat(source.dtype)) return;
  using keep = rowLoop('isnan(a) ? a : b', { a: source.dtype, b: output.dtype }, output.dtype);
  keep(output.address, output.length, source.address, output.address);
}

/**
 * The least or greatest value in a box around each pixel, for the caller to release. The block holds `depth` planes,
 * one below the other. Pixels beyond it and NaN do not count, and NaN stays NaN. The radii hardly affect the time.
 */
export function boxExtreme<D extends DType>(source: Block<D>, extreme: Extreme, radii: Radii, depth = 1): Block<D> {
  const { dtype, width } = source;
  const height = source.height / depth;
  const pick = picker(dtype, extreme);
  const reach = Math.min(radii.x, width - 1);
  using output = Block.of(dtype, width, source.height);
  using runs = new Runs(source, reach, extreme);
  for (let y = 0; y < source.height; y++) {
    runs.load(y);
    const row = runs.within(reach);
    pick(output.at(y), row, row, width);
  }
  for (let z = 0; z < depth; z++) slideAcross(output, output.at(z * height), height, width, radii.y, pick);
  slideAcross(output, output.address, depth, height * width, radii.z, pick);
  keepNaN(output, source);
  return output.retain();
}

/** The opening of each plane by a square, for the caller to release. */
export function squareOpening<D extends DType>(source: Block<D>, radius: number, depth = 1): Block<D> {
  const radii = { z: 0, y: radius, x: radius };
  using eroded = boxExtreme(source, 'min', radii, depth);
  return boxExtreme(eroded, 'max', radii, depth);
}

/** The extreme of blocks of one size, pixel by pixel, for the caller to release. NaN does not count. */
export function extremeOfBlocks(sources: readonly Block[], extreme: Extreme): Block {
  const { dtype, width, height } = sources[0];
  const pick = picker(dtype, extreme);
  const output = blank(dtype, width, height, extreme);
  for (const source of sources) pick(output.address, output.address, source.address, output.length);
  return output;
}

function blank(dtype: DType, width: number, height: number, extreme: Extreme): Block {
  using row = Block.of(dtype, width);
  row.data.fill(neutral(dtype, extreme));
  const block = Block.of(dtype, width, height);
  for (let y = 0; y < height; y++) block.paste(row, y);
  return block;
}

/**
 * The extreme in a rounded window, for the caller to release. Each source is a plane that the window cuts, and its
 * `reaches[|dy|]` say how far the cut goes along X; they never grow with |dy|. NaN does not count.
 */
export function roundExtreme(
  sources: readonly Block[],
  extreme: Extreme,
  reaches: readonly (readonly number[])[],
): Block {
  const { dtype, width, height } = sources[0];
  const pick = picker(dtype, extreme);
  using output = blank(dtype, width, height, extreme);
  sources.forEach((source, plane) => {
    const cut = reaches[plane].slice(0, height).map((reach) => Math.min(reach, width - 1));
    using runs = new Runs(source, cut[0], extreme);
    for (let y = 0; y < height; y++) {
      runs.load(y);
      for (let dy = cut.length - 1; dy >= 0; dy--) {
        const row = runs.within(cut[dy]);
        if (y - dy >= 0) pick(output.at(y - dy), output.at(y - dy), row, width);
        if (dy > 0 && y + dy < height) pick(output.at(y + dy), output.at(y + dy), row, width);
      }
    }
  });
  return output.retain();
}

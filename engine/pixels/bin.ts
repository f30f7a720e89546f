import { allBlocks, Block, type Blocks } from '../compute/block.js';
import { indices } from '../compute/concurrency.js';
import { defineKernel, withGpu } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import { type Grid, regridded } from '../data/description.js';
import { bytesOf, type DType, isFloat } from '../data/dtype.js';
import type { Image, Region } from '../data/image.js';
import { rowLoop } from '../expression/rows.js';
import vectors from '../math/vectors.wasm.js';
import { filled } from './bands.js';
import { regionalImage } from './map-regions.js';

export type BinMethod = 'mean' | 'sum' | 'max' | 'min';
export type BinFactors = Readonly<Record<'t' | 'z' | 'y' | 'x', number>>;

/** Planes are folded this many at a time. It is fixed, so that sums do not depend on the number of threads. */
const BATCH = 8;

/** How a block's first sample `a` starts its total `s`, and how the others join it. NaN is left out. */
const FOLDS = {
  whole: { first: 'a', next: 's + a', sign: 0 },
  sum: { first: 'isnan(a) ? 0 : a', next: 's + (isnan(a) ? 0 : a)', sign: 0 },
  count: { first: 'a == a', next: 's + (a == a)', sign: 0 },
  max: { first: 'isnan(a) ? -1/0 : a', next: 'a > s ? a : s', sign: 1 },
  min: { first: 'isnan(a) ? 1/0 : a', next: 'a < s ? a : s', sign: -1 },
};

interface Batch {
  readonly inputs: Block[];
  readonly output: Block;
  /** Totals, and for floats counts, kept from batch to batch. Empty if there is only one. */
  readonly carried: Block[];
  readonly isFirst: boolean;
  readonly isLast: boolean;
  readonly factors: BinFactors;
  readonly method: BinMethod;
}

/** Folds the blocks of one output row into `row`, a float64 for each. */
class Folder implements Disposable {
  readonly row: Block<'float64'>;
  readonly #loops: ReturnType<typeof rowLoop>[];

  constructor(
    private readonly fold: (typeof FOLDS)[keyof typeof FOLDS],
    private readonly batch: Batch,
    private readonly carried?: Block,
  ) {
    const { dtype, width } = batch.inputs[0];
    const join = fold.sign === 0 ? FOLDS.whole.next : fold.next;
    this.row = Block.of('float64', width);
    this.#loops = [
      rowLoop(fold.first, { a: dtype }, 'float64'),
      rowLoop(fold.next, { a: dtype, s: 'float64' }, 'float64'),
      rowLoop(batch.isFirst ? 'a' : join, { a: 'float64', s: 'float64' }, 'float64'),
    ];
  }

  /** Gives the address of the totals so far. */
  foldRow(y: number): number {
    const { row, carried, batch } = this;
    const { inputs, output, factors } = batch;
    const [first, next, carry] = this.#loops;
    first(row.address, row.width, inputs[0].at(y * factors.y));
    for (let k = 1; k < inputs.length * factors.y; k++) {
      next(row.address, row.width, inputs[Math.floor(k / factors.y)].at(y * factors.y + (k % factors.y)), row.address);
    }
    if (factors.x > 1) vectors().reduceRuns(row.address, output.width, factors.x, this.fold.sign);
    if (carried) carry(carried.at(y), output.width, row.address, carried.at(y));
    return carried?.at(y) ?? row.address;
  }

  [Symbol.dispose](): void {
    for (const held of [this.row, ...this.#loops]) held[Symbol.dispose]();
  }
}

const binBatch = defineKernel(import.meta.url, 'binBatch', (batch: Batch) => {
  const { inputs, output, carried, isLast, factors, method } = batch;
  const mayLack = isFloat(inputs[0].dtype);
  const adding = mayLack ? FOLDS.sum : FOLDS.whole;
  using totals = new Folder(method === 'max' || method === 'min' ? FOLDS[method] : adding, batch, carried[0]);
  using counts = mayLack ? new Folder(FOLDS.count, batch, carried[1]) : undefined;
  const result = method === 'mean' ? 's / n' : 'n ? s : nan';
  using finish = counts
    ? rowLoop(result, { s: 'float64', n: 'float64' }, output.dtype)
    : rowLoop(result, { s: 'float64' }, output.dtype, ['n']);
  const size = factors.t * factors.z * factors.y * factors.x;
  for (let y = 0; y < output.height; y++) {
    const [total, count] = [totals.foldRow(y), counts?.foldRow(y) ?? size];
    if (isLast) finish(output.at(y), output.width, total, count);
  }
});

/** Totals that are carried from batch to batch are float64. */
const binAnywhere = withGpu(binBatch, (batch) => (batch.carried.length === 0 ? { kind: 'bin', ...batch } : undefined));

async function binRegion(
  image: Image,
  factors: BinFactors,
  method: BinMethod,
  region: Region,
  output: Block,
  work: Work,
): Promise<void> {
  const { dtype } = image.description;
  const area = {
    c: region.c,
    y: region.y * factors.y,
    x: region.x * factors.x,
    height: region.height * factors.y,
    width: region.width * factors.x,
  };
  const planes = factors.t * factors.z;
  const readPlane = (k: number): Promise<Block> =>
    image.read(
      { ...area, t: region.t * factors.t + Math.floor(k / factors.z), z: region.z * factors.z + (k % factors.z) },
      work,
    );
  const readBatch = (start: number): Promise<Blocks> =>
    allBlocks(indices(Math.min(BATCH, planes - start)).map((k) => readPlane(start + k)));

  const planeBytes = area.height * area.width * bytesOf(dtype);
  using progress = planes > BATCH ? work.track(planes * planeBytes) : undefined;
  using totals = planes > BATCH ? Block.of('float64', region.width, region.height) : undefined;
  using counts = planes > BATCH && isFloat(dtype) ? Block.of('float64', region.width, region.height) : undefined;
  const carried = [totals, counts].filter((block) => block !== undefined);
  let folded: Promise<void> = Promise.resolve();
  for (let start = 0; start < planes; start += BATCH) {
    // A batch is read while the one before is folded.
    const [before, reading] = [folded, readBatch(start)];
    folded = (async (): Promise<void> => {
      await Promise.allSettled([before, reading]);
      using inputs = await reading;
      await before;
      await work.compute(binAnywhere, {
        inputs,
        output,
        carried,
        isFirst: start === 0,
        isLast: start + BATCH >= planes,
        factors,
        method,
      });
      if (progress) progress.done += inputs.length * planeBytes;
    })();
    folded.catch(() => {}); // It is awaited in the next round, or below.
    // If the batch before failed, this one fails with it, once its blocks are released.
    await before.catch(() => folded);
  }
  await folded;
}

/**
 * Reduces blocks of pixels, in float64 and leaving out NaN. Blocks start at index 0, and what is left over is dropped.
 * A factor as long as its axis makes a projection. No factor may be longer.
 */
export function binned(image: Image, given: Partial<BinFactors>, method: BinMethod, dtype: DType): Image {
  const factors = { t: 1, z: 1, y: 1, x: 1, ...given };
  const { description, reading } = image;
  const gridOf = (axis: keyof BinFactors): Grid => {
    const step = factors[axis];
    return { length: Math.floor(description.shape[axis] / step), start: (step - 1) / 2, step };
  };
  // The greatest or least of some labels is a label; their mean is not.
  const kind = (method === 'max' || method === 'min') && dtype === description.dtype ? description.kind : 'intensity';
  const result = {
    ...regridded(description, { t: gridOf('t'), z: gridOf('z'), y: gridOf('y'), x: gridOf('x') }),
    dtype,
    kind,
  };
  const rows = Math.max(1, Math.floor(reading.rows / factors.y));
  return regionalImage(result, { rows, order: reading.order }, (region, work) =>
    filled(dtype, region, (output) => binRegion(image, factors, method, region, output, work)),
  );
}

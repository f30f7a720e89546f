import type { Block } from '../compute/block.js';
import { forEachAtOnce } from '../compute/concurrency.js';
import type { Work } from '../compute/work.js';
import { bytesOf } from '../data/dtype.js';
import type { Image, Order, Plane, Region } from '../data/image.js';

/** Which strips a pass visits. By default all of them, as the image likes them read. */
export interface Course {
  /** Fixes some of `t`, `c` and `z`: `{ t, c }` is one volume. */
  readonly within?: Partial<Plane>;
  readonly rows?: number;
  readonly order?: Order;
}

function lengthsOf(
  { description: { shape }, reading }: Image,
  { within = {}, rows = reading.rows }: Course,
): Record<Order[0], number> {
  const length = (axis: keyof Plane): number => (within[axis] === undefined ? shape[axis] : 1);
  return { t: length('t'), c: length('c'), z: length('z'), y: Math.ceil(shape.y / rows) };
}

/** The full-width strips of an image. */
export function* stripsOf(image: Image, course: Course = {}): Generator<Region> {
  const { within = {}, rows = image.reading.rows, order = image.reading.order } = course;
  const { shape } = image.description;
  const lengths = lengthsOf(image, course);
  const count = lengths.t * lengths.c * lengths.z * lengths.y;
  for (let index = 0; index < count; index++) {
    const at = { t: 0, c: 0, z: 0, y: 0 };
    order.reduceRight((rest, axis) => Math.floor((rest - (at[axis] = rest % lengths[axis])) / lengths[axis]), index);
    const y = at.y * rows;
    const plane = { t: within.t ?? at.t, c: within.c ?? at.c, z: within.z ?? at.z };
    yield { ...plane, y, x: 0, height: Math.min(rows, shape.y - y), width: shape.x };
  }
}

/**
 * One pass of `count` equal steps, several at once, with progress, and level with the other sinks of its item.
 * Steps start in order and may finish in any.
 */
export async function pass<T>(
  steps: Iterable<T>,
  { count, bytes, width }: { count: number; bytes: number; width?: number },
  work: Work,
  task: (step: T, work: Work, index: number) => Promise<void>,
): Promise<void> {
  using progress = work.track(bytes);
  using place = work.pace?.join();
  const inner = work.nested();
  let finished = 0;
  await forEachAtOnce(
    steps,
    () => Math.min(work.width, width ?? Infinity),
    async (step, index) => {
      await place?.waitForOthers((index - work.width) / count);
      work.signal.throwIfAborted();
      await task(step, inner, index);
      progress.done = (bytes * ++finished) / count;
      place?.reach(finished / count);
    },
  );
}

/** Pulls every strip of an image and hands it to `take`, which must not keep the block. This is how sinks read. */
export async function sweep(
  image: Image,
  work: Work,
  take: (block: Block, region: Region, work: Work, index: number) => void | Promise<void>,
  course: Course = {},
): Promise<void> {
  const { shape, dtype } = image.description;
  const { t, c, z, y } = lengthsOf(image, course);
  const size = { count: t * c * z * y, bytes: t * c * z * shape.y * shape.x * bytesOf(dtype) };
  await pass(stripsOf(image, course), size, work, async (region, inner, index) => {
    using block = await image.read(region, inner);
    await take(block, region, inner, index);
  });
}

/**
 * Measures strips side by side, and hands the results to `fold` in the strips' order, so that sums come out the same
 * whatever the number of threads.
 */
export async function reduce<Part>(
  image: Image,
  work: Work,
  measure: (block: Block, region: Region, work: Work) => Promise<Part>,
  fold: (part: Part, region: Region) => void,
  course: Course = {},
): Promise<void> {
  const early = new Map<number, [Part, Region]>();
  let next = 0;
  const take = async (block: Block, region: Region, inner: Work, index: number): Promise<void> => {
    early.set(index, [await measure(block, region, inner), region]);
    for (let ready = early.get(next); ready; ready = early.get(next)) {
      early.delete(next++);
      fold(...ready);
    }
  };
  await sweep(image, work, take, course);
}

/** The step between two frames, whole or block by block. */
import { allBlocks, type Block, type Blocks, holding } from '../../engine/compute/block.js';
import { allDone, forEachAtOnce, indices, mapAtOnce } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { byteSize, reshaped } from '../../engine/data/description.js';
import { bytesOf, type FloatType, isFloat } from '../../engine/data/dtype.js';
import { grainOf, type Image } from '../../engine/data/image.js';
import { correlationAt, frameSpectrum, type Step, stepBetween } from '../../engine/math/correlation.js';
import type { Vector } from '../../engine/math/correlation-grid.js';
import type { Extent } from '../../engine/math/extent.js';
import { newSpectrum, spectrumBytes } from '../../engine/math/fft.js';
import { momentsOf } from '../../engine/math/moments.js';
import { blockGrid, type GridBlock } from '../../engine/pixels/block-grid.js';
import { extentPer, readWhole } from '../../engine/pixels/parts.js';
import type { Comparing, Frames } from './frames.js';
import { prepared } from './prepare.js';

interface Measuring {
  readonly frames: Block[];
  readonly extent: Extent;
  readonly precision: FloatType;
  readonly upsample: number;
  readonly whiten: boolean;
  readonly shift?: Vector;
}

const measureStep = defineKernel(
  import.meta.url,
  'measureStep',
  ({ frames, extent, precision, shift, ...options }: Measuring): Step | undefined => {
    using a = newSpectrum(extent, precision);
    using b = newSpectrum(extent, precision);
    if (!frameSpectrum(extent, frames[0], a) || !frameSpectrum(extent, frames[1], b)) return undefined;
    return shift ? { shift, correlation: correlationAt(extent, a, b, shift) } : stepBetween(extent, a, b, options);
  },
  { slow: true },
);

const isAllFinite = defineKernel(
  import.meta.url,
  'isAllFinite',
  ({ block }: { block: Block }) => momentsOf(block, true).count === block.length,
);

/** Prepares two frames, and says how much memory comparing them takes. `isFinite` spares the search for gaps. */
function comparison(
  pair: Frames,
  { threshold, smooth, upsample, normalise }: Comparing,
  isFinite = false,
): { bytes: number; measure: (work: Work, shift?: Vector) => Promise<Step | undefined> } {
  const whiten = normalise === 'phase';
  const ready = pair.map((frame) =>
    prepared(frame, { per: 'volume', binning: 1, threshold, smooth, whiten, isFinite }),
  );
  const [{ precision }] = ready;
  const extent = extentPer(pair[0].description.shape, 'volume');
  return {
    bytes: ready.reduce((sum, { frames }) => sum + byteSize(frames.description), 3 * spectrumBytes(extent, precision)),
    async measure(work, shift) {
      using frames = await allBlocks(ready.map((each) => readWhole(each.frames, { t: 0, c: 0, z: 0 }, 'volume', work)));
      return await work.compute(measureStep, { frames, extent, precision, upsample, whiten, shift });
    },
  };
}

/** Nothing if either frame is blank. Given a `shift`, only the correlation there is measured. */
export async function wholeStep(
  pair: Frames,
  comparing: Comparing,
  work: Work,
  shift?: Vector,
): Promise<Step | undefined> {
  const { bytes, measure } = comparison(pair, comparing);
  const remedy = pair[0].description.shape.z > 1 ? 'set "axes: YX", and find dz with align.blocks' : undefined;
  using _room = await work.reserve(bytes, 'comparing two frames', remedy);
  return await measure(work, shift);
}

/** Reads some rows of every plane into `held`, and gives their blocks as images. */
async function readSlab(
  frame: Image,
  [top, end]: readonly [number, number],
  held: Blocks,
  work: Work,
): Promise<{ isFinite: boolean; imageOf: (block: GridBlock) => Image }> {
  const { shape, dtype } = frame.description;
  let isFinite = true;
  const planes = await mapAtOnce(indices(shape.z), work, async (z) => {
    const block = await frame.read({ t: 0, c: 0, z, y: top, x: 0, height: end - top, width: shape.x }, work);
    held.push(block);
    if (isFloat(dtype) && !(await work.compute(isAllFinite, { block }))) isFinite = false;
    return block;
  });
  const imageOf = ({ y_start, y_end, x_start, x_end }: GridBlock): Image => ({
    description: reshaped(frame.description, { y: y_end - y_start, x: x_end - x_start }),
    reading: { rows: y_end - y_start, order: frame.reading.order, cheap: true },
    read: ({ z, y, x, height, width }) =>
      Promise.resolve(planes[z].crop(y_start - top + y, x_start + x, height, width)),
  });
  return { isFinite, imageOf };
}

/** The step of each block, as a frame of its own; none where either is blank. A slab of blocks is held at a time. */
export async function blockSteps(
  pair: Frames,
  comparing: Comparing,
  work: Work,
): Promise<{ block: GridBlock; step?: Step }[]> {
  const { shape } = pair[0].description;
  const grid = blockGrid(shape, comparing.blockSize);
  const last = grid[grid.length - 1];
  const rowBytes = pair.reduce((sum, { description }) => sum + shape.z * shape.x * bytesOf(description.dtype), 0);
  // Thinner slabs than the images come in would have each piece made several times.
  const rows = Math.min(Math.max(...pair.map(({ reading }) => grainOf(reading))), work.memory / 4 / rowBytes);
  const perSlab = Math.max(1, Math.floor(rows / comparing.blockSize)) * (last.block_x + 1);
  const largest = { depth: shape.z, height: last.y_end - last.y_start, width: last.x_end - last.x_start };
  const blockBytes = 5 * spectrumBytes(largest, 'float64');

  using progress = work.track(shape.y * rowBytes);
  const steps: (Step | undefined)[][] = [];
  for (let first = 0; first < grid.length; first += perSlab) {
    const blocks = grid.slice(first, first + perSlab);
    const span = [blocks[0].y_start, blocks[blocks.length - 1].y_end] as const;
    const width = Math.min(work.widthFor(2 * blockBytes), blocks.length);
    const bytes = (span[1] - span[0]) * rowBytes + width * blockBytes;
    using _room = await work.reserve(bytes, 'a row of blocks', 'lower blockSize, or set "axes: YX"');
    using held = holding();
    const [fixed, moving] = await allDone(pair.map((frame) => readSlab(frame, span, held, work)));
    const found: (Step | undefined)[] = [];
    await forEachAtOnce(
      blocks,
      () => width,
      async (block, index) => {
        const frames = [fixed.imageOf(block), moving.imageOf(block)] as const;
        found[index] = await comparison(frames, comparing, fixed.isFinite && moving.isFinite).measure(work);
      },
    );
    steps.push(found);
    progress.done = span[1] * rowBytes;
  }
  return steps.flat().map((step, index) => ({ block: grid[index], step }));
}

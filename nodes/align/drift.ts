import type { Block } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { bytesOf, type FloatType } from '../../engine/data/dtype.js';
import type { Image, Plane } from '../../engine/data/image.js';
import { frameSpectrum, type Step, stepBetween } from '../../engine/math/correlation.js';
import type { Vector } from '../../engine/math/correlation-grid.js';
import { newSpectrum, spectrumBytes } from '../../engine/math/fft.js';
import type { Extent } from '../../engine/math/extent.js';
import { extentPer, type Per, readWhole } from '../../engine/pixels/parts.js';
import { pass } from '../../engine/pixels/sweep.js';

type Spectrum = Block<FloatType>;

export interface Comparison {
  /** Whether a frame is a plane, or the volume of a time point. */
  readonly per: Per;
  readonly precision: FloatType;
  readonly reference: number;
  readonly against: 'previous' | 'reference';
  readonly upsample: number;
  readonly whiten: boolean;
}

const REMEDY = 'raise binning, or crop the image first';
const STILL: Vector = [0, 0, 0];

const transformFrame = defineKernel(
  import.meta.url,
  'transformFrame',
  ({ extent, frame, spectrum }: { extent: Extent; frame: Block; spectrum: Spectrum }) =>
    frameSpectrum(extent, frame, spectrum),
);

const compareFrames = defineKernel(
  import.meta.url,
  'compareFrames',
  ({ extent, a, b, ...options }: { extent: Extent; a: Spectrum; b: Spectrum; upsample: number; whiten: boolean }) =>
    stepBetween(extent, a, b, options),
);

/** The frame that the next is compared with. Its spectrum passes from each frame's task to the next one's. */
interface Anchor {
  readonly frame: number;
  readonly spectrum: Spectrum;
}

/** A frame's turn: the frames of a series are taken from the reference upwards, then from it downwards. */
interface Turn {
  readonly frame: number;
  readonly isStart: boolean;
}

function turnsOf(series: number, count: number, reference: number): Turn[] {
  const [upwards, downwards] = [indices(count).slice(reference), reference > 0 ? indices(reference + 1).reverse() : []];
  return indices(series).flatMap((t) =>
    [...upwards, ...downwards].map((i) => ({ frame: t * count + i, isStart: i === reference })),
  );
}

/**
 * The shift of each frame of a prepared one-channel image onto the reference, in units of 1/`upsample` px. Each is transformed
 * once, several at a time, and only the spectra of those in work are held.
 */
export async function measureDrift(image: Image, comparison: Comparison, work: Work): Promise<Step[]> {
  const { per, precision, reference, against, upsample, whiten } = comparison;
  const { shape, dtype } = image.description;
  const [series, count] = per === 'plane' ? [shape.t, shape.z] : [1, shape.t];
  const planeOf = (frame: number): Plane =>
    per === 'plane' ? { t: Math.floor(frame / count), c: 0, z: frame % count } : { t: frame, c: 0, z: 0 };
  const extent = extentPer(shape, per);
  const frameBytes = extent.depth * shape.y * shape.x * bytesOf(dtype);
  const bytes = 3 * spectrumBytes(extent, precision);
  work.checkMemory(bytes, 'comparing two frames', REMEDY);

  const transform = async (frame: number, inner: Work): Promise<Spectrum | undefined> => {
    using _room = await inner.reserve(bytes, 'transforming a frame', REMEDY);
    using pixels = await readWhole(image, planeOf(frame), per, inner);
    using spectrum = newSpectrum(extent, precision);
    return (await inner.compute(transformFrame, { extent, frame: pixels, spectrum })) ? spectrum.retain() : undefined;
  };
  const steps: (Step & { from?: number })[] = [];
  let latest: Promise<Anchor | undefined> = Promise.resolve(undefined);
  const takeTurn = async ({ frame, isStart }: Turn, inner: Work): Promise<void> => {
    const [before, transforming] = [latest, transform(frame, inner)];
    latest = Promise.all([before, transforming.catch(() => undefined)]).then(([anchor, spectrum]) => {
      const kept = isStart ? undefined : anchor;
      const next = spectrum && (against === 'previous' || !kept) ? { frame, spectrum } : kept;
      next?.spectrum.retain();
      return next;
    });
    await latest;
    const anchor = await before;
    using a = anchor?.spectrum;
    using b = await transforming;
    const from = isStart ? undefined : anchor?.frame;
    if (from === undefined || !a || !b) {
      steps[frame] = { from, shift: STILL, correlation: b ? 1 : NaN };
    } else {
      using _room = await inner.reserve(bytes, 'comparing two frames', REMEDY);
      steps[frame] = { from, ...(await inner.compute(compareFrames, { extent, a, b, upsample, whiten })) };
    }
  };
  const turns = turnsOf(series, count, reference);
  try {
    await pass(
      turns,
      { count: turns.length, bytes: turns.length * frameBytes, width: work.widthFor(bytes) },
      work,
      takeTurn,
    );
  } finally {
    (await latest)?.spectrum.release();
  }

  // Steps are whole multiples of 1/upsample, and are added as such so that no rounding error builds up.
  const totals: Vector[] = [];
  for (const { frame } of turns) {
    const { from, shift } = steps[frame];
    const start = from === undefined ? STILL : totals[from];
    totals[frame] = shift.map((step, axis) => start[axis] + Math.round(step * upsample)) as unknown as Vector;
  }
  return steps.map(({ correlation }, frame) => ({ correlation, shift: totals[frame] }));
}

import { setTimeout as delay } from 'node:timers/promises';
import { firstValueFrom, fromEvent, merge, Subject } from 'rxjs';
import type { Block } from '../../../engine/compute/block.js';
import { describe } from '../../../engine/data/description.js';
import { percentile } from '../../../engine/math/order-statistics.js';
import { sharpnessOf } from '../../../engine/math/sharpness.js';
import type { Microscope } from '../../../hardware/microscope/microscope.js';
import type { Rig } from '../../../hardware/rig/rig.js';
import type { CameraFrame, Region } from '../../protocol/microscope.js';
import { imageFactsOf } from '../facts.js';
import type { Station } from './station.js';

/** What a page gets of a run: so small and so seldom that sending it costs the run nothing. */
const THINNED = { edge: 1024, everyMs: 250 };
const SCORED = { least: 8, most: 1024 };
const WHOLE: Region = { x: 0, y: 0, width: 1, height: 1 };
const INTERVALS_KEPT = 9;

interface Kept {
  readonly block: Block<'uint16'>;
  readonly number: number;
  readonly rig: Rig;
  readonly pixelSize: number | null;
  readonly isOfRun: boolean;
}

function everyNth(
  { data, width, height }: Block<'uint16'>,
  step: number,
): { samples: Uint16Array; shape: Record<'y' | 'x', number> } {
  const shape = { y: Math.ceil(height / step), x: Math.ceil(width / step) };
  if (step === 1) return { samples: data.slice(), shape };
  const samples = new Uint16Array(shape.y * shape.x);
  for (let y = 0; y < shape.y; y++)
    for (let x = 0; x < shape.x; x++) samples[y * shape.x + x] = data[(y * width + x) * step];
  return { samples, shape };
}

/** The start and the length, in pixels, of the middle of a span that is given in shares. */
function scoredSpan(start: number, share: number, pixels: number): [number, number] {
  const length = Math.min(Math.max(Math.round(share * pixels), SCORED.least), SCORED.most, pixels);
  return [Math.min(Math.max(Math.round((start + share / 2) * pixels - length / 2), 0), pixels - length), length];
}

/** Keeps the newest frame. A page asks for the next when it has shown the last, so the camera never waits for one. */
export class Viewfinder {
  readonly #arrivals = new Subject<void>();
  #kept?: Kept;
  #count = 0;
  #times: number[] = [];

  constructor(private readonly station: Station) {
    station.armings.subscribe((microscope) => microscope?.frames.subscribe((block) => this.#keep(block, microscope)));
    station.changes.subscribe(() => void (station.task === undefined && (this.#times = [])));
  }

  /** By the median of the last intervals, which the pause between two stacks does not sway. */
  get framesPerSecond(): number | undefined {
    const intervals = this.#times.slice(1).map((time, index) => time - this.#times[index]);
    return intervals.length === 0 ? undefined : 1000 / percentile(intervals, 50);
  }

  async next(
    { after, region = WHOLE }: { after?: number; region?: Region },
    signal: AbortSignal,
  ): Promise<CameraFrame> {
    if (this.station.task === 'run') await delay(THINNED.everyMs, undefined, { signal });
    while (!this.#kept || this.#kept.number === after) {
      signal.throwIfAborted();
      await firstValueFrom(merge(this.#arrivals, fromEvent(signal, 'abort')));
    }
    const { number, rig, pixelSize, isOfRun: isThinned } = this.#kept;
    using block = this.#kept.block.retain();
    const step = isThinned ? Math.ceil(Math.max(block.width, block.height) / THINNED.edge) : 1;
    const { samples, shape } = everyNth(block, step);
    const size = pixelSize && pixelSize * step;
    const facts = imageFactsOf(describe({ shape, dtype: 'uint16', pixelSize: { x: size, y: size, z: null } }));
    const frame = { number, facts, samples: new Uint8Array(samples.buffer), isThinned };
    if (isThinned) return frame;
    const [y, height] = scoredSpan(region.y, region.height, block.height);
    const [x, width] = scoredSpan(region.x, region.width, block.width);
    using scored = block.crop(y, x, height, width);
    return { ...frame, sharpness: await this.station.working(rig, signal, (work) => sharpnessOf(scored, 1, work)) };
  }

  close(): void {
    this.#kept?.block.release();
    this.#kept = undefined;
  }

  #keep(block: Block<'uint16'>, { rig, optics }: Microscope): void {
    const sensorPixel = rig.zoom?.zooms.get(optics.value.zoom)?.pixelSize;
    const binning = Math.round((rig.camera?.width ?? block.width) / block.width);
    this.#kept?.block.release();
    this.#kept = {
      block: block.retain(),
      number: ++this.#count,
      rig,
      pixelSize: sensorPixel === undefined ? null : sensorPixel * binning,
      isOfRun: this.station.task === 'run',
    };
    this.#times = [...this.#times.slice(-INTERVALS_KEPT), performance.now()];
    this.#arrivals.next();
  }
}

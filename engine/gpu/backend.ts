import type { Block } from '../compute/block.js';
import type { Backend } from './accelerator.js';
import { IN_DOUBT, NOT_A_NUMBER } from './arithmetic.js';
import { binTask } from './bin.js';
import { chainTask } from './chain.js';
import { Device } from './device.js';
import { blurTask, rowsTask } from './filters.js';
import type { Offer } from './offer.js';
import { stacked, type Task, type Tile } from './task.js';

/** Bounds the copies that a tile needs outside the budget, and keeps every index exact in float32. */
const MOST_TILE_SAMPLES = 2 ** 22;

/** Pixels in doubt are computed one by one on the main thread. Past this many, and half of a tile, threads do it all. */
const MOST_MENDED = 1024;

function taskOf(offer: Offer): Task {
  if (offer.kind === 'chain') return chainTask(offer);
  if (offer.kind === 'bin') return binTask(offer);
  return offer.kind === 'blur' ? blurTask(offer) : rowsTask(offer);
}

function halves(tile: Tile): Tile[] {
  const [start, length] = tile.height >= tile.width ? (['y', 'height'] as const) : (['x', 'width'] as const);
  const half = Math.floor(tile[length] / 2);
  return [
    { ...tile, [length]: half },
    { ...tile, [start]: tile[start] + half, [length]: tile[length] - half },
  ];
}

/** Copies a tile's rows to the output, and gives the runs of pixels in doubt, each as y, x and length. */
function deliver(rows: readonly Float32Array[], tile: Tile, output: Block): [number, number, number][] {
  const runs: [number, number, number][] = [];
  rows.forEach((row, index) => {
    const y = tile.y + index;
    for (let x = 0; x < row.length; x++) {
      if (row[x] === NOT_A_NUMBER) row[x] = NaN;
      if (row[x] !== IN_DOUBT) continue;
      const first = x;
      while (x + 1 < row.length && row[x + 1] === IN_DOUBT) x++;
      runs.push([y, tile.x + first, x + 1 - first]);
    }
    output.data.set(row, y * output.width + tile.x);
  });
  return runs;
}

/** Does offers on a device, in tiles that fit it. */
export class GpuBackend implements Backend {
  /** How many tiles and pixels the shaders have made. */
  readonly done = { tiles: 0, pixels: 0 };

  constructor(
    private readonly device: Device,
    private readonly limits = device.limits,
  ) {}

  static async open(): Promise<GpuBackend> {
    return new GpuBackend(await Device.open());
  }

  async compute(offer: Offer): Promise<boolean> {
    const { output } = offer;
    const task = taskOf(offer);
    try {
      const pixels = await this.#make(task, { y: 0, x: 0, height: output.height, width: output.width }, output);
      if (pixels > 0) this.done.pixels += pixels;
      return pixels > 0;
    } finally {
      task[Symbol.dispose]?.();
    }
  }

  close(): void {
    this.device.close();
  }

  /** Gives the number of pixels that the shader was sure of, or NaN if the tile is left to the CPU. */
  async #make(task: Task, tile: Tile, output: Block): Promise<number> {
    const area = task.areaFor(tile);
    const [height, width] = [Math.max(area.height, tile.height), Math.max(area.width, tile.width)];
    const depth = Math.max(task.sources.length, 1);
    const pixels = tile.height * tile.width;
    const { samples, edge } = this.limits;
    if (depth * height * width > Math.min(samples, MOST_TILE_SAMPLES) || Math.max(height, width) > edge) {
      // Where the neighbours outweigh the tile many times, smaller tiles would only upload them more often.
      if (pixels === 1 || halves(tile).every((half) => this.#share(task, half, area) > 0.95)) return NaN;
      const [first, second] = halves(tile);
      const sure = await this.#make(task, first, output);
      return Number.isNaN(sure) ? NaN : sure + (await this.#make(task, second, output));
    }
    using stack = stacked(task.sources, area);
    const rows = await this.device.run(
      task.passesFor(tile, { samples: stack.data, size: [area.width, area.height, depth] }),
    );
    this.done.tiles++;
    const runs = deliver(rows, tile, output);
    const doubted = runs.reduce((sum, [, , length]) => sum + length, 0);
    if (doubted > (task.mend ? Math.max(MOST_MENDED, pixels / 2) : 0)) return NaN;
    for (const [y, x, length] of runs) task.mend?.(y, x, length);
    return pixels - doubted;
  }

  #share(task: Task, tile: Tile, whole: Tile): number {
    const { height, width } = task.areaFor(tile);
    return (height * width) / (whole.height * whole.width);
  }
}

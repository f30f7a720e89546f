import { Block } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { ScopeflowError } from '../../engine/errors.js';
import { foldIndex, NO_TAPS, type Span, spanOf } from '../../engine/math/convolve.js';
import { roundUp } from '../../engine/math/decimals.js';
import type { Extent } from '../../engine/math/extent.js';
import { type Answer, infer, MULTIPLES, type Network } from './network.js';
import { assign } from './relief.js';

/** A tile along one axis: the pixels that the network sees, and the `length` map pixels from `first` that it is trusted for. */
export interface Cut {
  readonly seen: Span;
  readonly first: number;
  readonly length: number;
}

/** Along z, y and x. */
export type Tile = readonly [Cut, Cut, Cut];

export interface Tiling {
  readonly tile: number;
  readonly margin: number;
}

function cutsAlong(axis: number, length: number, { fixed, grid, file }: Network, tiling: Tiling): Cut[] {
  const multiple = MULTIPLES[axis];
  const cut = (start: number, size: number, from: number, to: number): Cut => ({
    seen: spanOf(NO_TAPS, start, size, length, 'mirror'),
    first: from / grid[axis],
    length: Math.ceil((Math.min(to, length) - from) / grid[axis]),
  });
  const tile = fixed[axis] || (axis === 0 ? Infinity : roundUp(tiling.tile, multiple));
  if (length <= tile) return [cut(0, fixed[axis] || roundUp(length, multiple), 0, length)];
  if (axis === 0) {
    const remedy = 'crop it, or export the model with a free Z axis';
    throw new ScopeflowError(`the model takes ${tile} planes, but the image has ${length}; ${remedy}`, {
      file: file.path,
    });
  }
  const margin = roundUp(tiling.margin, multiple);
  const step = Math.floor((tile - 2 * margin) / multiple) * multiple;
  if (step <= 0) {
    const remedy = fixed[axis] ? "lower margin, as the model fixes the tile's size" : 'lower margin or raise tile';
    throw new ScopeflowError(`a margin of ${margin} px on each side leaves nothing of a tile of ${tile} px; ${remedy}`);
  }
  const last = roundUp(length - tile, multiple);
  return indices(Math.ceil(last / step) + 1).map((index) => {
    const start = index * step;
    return cut(
      Math.min(start, last),
      tile,
      index === 0 ? 0 : start + margin,
      start >= last ? length : start + step + margin,
    );
  });
}

export function tilesOf({ depth, height, width }: Extent, network: Network, tiling: Tiling): Tile[] {
  const [[z], ys, xs] = [depth, height, width].map((length, axis) => cutsAlong(axis, length, network, tiling));
  return ys.flatMap((y) => xs.map((x): Tile => [z, y, x]));
}

export interface Prediction {
  readonly network: Network;
  readonly tile: Tile;
  /** What the tile sees of each plane, channel by channel. */
  readonly inputs: Block[];
  /** For each channel, the values that become 0 and 1. */
  readonly limits: readonly (readonly number[])[];
  /** The probability, then each ray's distance. */
  readonly outputs: Block[];
}

function samplesFor({ network: { channels, channelsLast }, tile, inputs, limits }: Prediction): Float32Array {
  const [zs, ys, xs] = tile.map(({ seen }) =>
    indices(seen.count).map((i) => foldIndex(seen.first + i, seen.length, seen.edges) - seen.start),
  );
  const pixels = zs.length * ys.length * xs.length;
  const samples = new Float32Array(pixels * channels);
  using plane = Block.of('float32', inputs[0].width, inputs[0].height);
  limits.forEach(([low, high], c) => {
    const stride = channelsLast ? channels : 1;
    let at = channelsLast ? c : c * pixels;
    for (const z of zs) {
      const a = inputs[c * tile[0].seen.size + z];
      assign(plane, 'isnan(a) ? 0 : high > low ? (a - low) / (high - low) : a > low', { a, low, high });
      for (const y of ys)
        for (let x = 0; x < xs.length; x++, at += stride) samples[at] = plane.data[y * plane.width + xs[x]];
    }
  });
  return samples;
}

/** Copies the trusted part of each of an answer's channels. */
function copyTrusted(maps: Block[], { data, lengths }: Answer, { network, tile }: Prediction): void {
  const [top, left] = [1, 2].map((axis) => tile[axis].first - tile[axis].seen.first / network.grid[axis]);
  const [perPixel, perChannel] = network.channelsLast ? [maps.length, 1] : [1, data.length / maps.length];
  const [depth, height, width] = tile.map(({ length }) => length);
  for (let row = 0; row < depth * height; row++) {
    const start = ((Math.floor(row / height) * lengths[1] + top + (row % height)) * lengths[2] + left) * perPixel;
    maps.forEach((map, c) => {
      for (let x = 0; x < width; x++) map.data[row * width + x] = data[start + c * perChannel + x * perPixel];
    });
  }
}

export const predictTile = defineKernel(
  import.meta.url,
  'predictTile',
  async (prediction: Prediction) => {
    const { network, tile, outputs } = prediction;
    const lengths = [tile[0].seen.count, tile[1].seen.count, tile[2].seen.count] as const;
    const answers = await infer(network, samplesFor(prediction), lengths);
    const wanted = lengths.map((length, axis) => length / network.grid[axis]).join(' × ');
    const odd = answers.find((answer) => answer.lengths.join(' × ') !== wanted);
    if (odd) {
      const found = `for ${lengths.join(' × ')} pixels the model gives maps of ${odd.lengths.join(' × ')}, not ${wanted}`;
      throw new ScopeflowError(`${found}; export it with padded convolutions`, { file: network.file.path });
    }
    copyTrusted(outputs.slice(0, 1), answers[0], prediction);
    copyTrusted(outputs.slice(1), answers[1], prediction);
  },
  { slow: true },
);

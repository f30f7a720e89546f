import { Block, holding } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { isFloat, toSample } from '../../engine/data/dtype.js';
import { rowLoop } from '../../engine/expression/rows.js';
import type { Rectangle } from '../../engine/pixels/block-grid.js';
import type { RegionArgs } from '../../engine/pixels/map-regions.js';
import { isEmpty, type Offset, shared, type Size } from './geometry.js';

export type Blend = 'linear' | 'max';

export interface Blending {
  readonly size: Size;
  /** Where each input's tile starts, from the output's first pixel. An input is all of its tile that the output holds. */
  readonly origins: readonly Offset[];
  readonly blend: Blend;
  readonly fill: number;
}

interface Layer extends Rectangle {
  readonly origin: Offset;
  readonly block: Block;
}

/** The stretches into which the ends of some others cut [0, length). */
function cut(length: number, ends: readonly number[]): [start: number, length: number][] {
  const edges = [...new Set([0, length, ...ends])].sort((a, b) => a - b);
  return edges.slice(1).map((end, index) => [edges[index], end - edges[index]]);
}

/** Cuts a block into rectangles that are each covered by the same layers throughout. */
function* cellsOf(whole: Size, layers: readonly Layer[]): Generator<[Rectangle, Layer[]]> {
  for (const [y, height] of cut(
    whole.height,
    layers.flatMap((layer) => [layer.y, layer.y + layer.height]),
  )) {
    const inBand = layers.filter((layer) => layer.y <= y && y < layer.y + layer.height);
    for (const [x, width] of cut(
      whole.width,
      inBand.flatMap((layer) => [layer.x, layer.x + layer.width]),
    )) {
      const cell = { y, x, height, width };
      yield [cell, inBand.filter((layer) => !isEmpty(shared(layer, cell)))];
    }
  }
}

const weightAt = (index: number, length: number): number => Math.min(index + 1, length - index);

/** Most of a mosaic has one tile only, and is copied. Elsewhere sums are in float64, a row at a time. */
export const blendTiles = defineKernel(
  import.meta.url,
  'blendTiles',
  ({ inputs, output, size, origins, blend, fill }: RegionArgs<Blending>) => {
    const { dtype } = output;
    const layers = origins.map((origin, index): Layer => {
      const { width, height } = inputs[index];
      return { y: Math.max(origin.y, 0), x: Math.max(origin.x, 0), height, width, origin, block: inputs[index] };
    });
    using rows = holding([0, 1, 2].map(() => Block.of('float64', size.width)));
    const [sums, weights, across] = rows.map(({ address }) => address);
    for (let x = 0; x < size.width; x++) rows[2].data[x] = weightAt(x, size.width);

    const [types, weight] = [{ a: dtype, s: 'float64', u: 'float64' } as const, ['v', 'keep']];
    // Scaling by `keep` would carry an infinity over from the row before.
    using addValue = rowLoop('(keep ? s : 0) + (isnan(a) ? 0 : u * v * a)', types, 'float64', weight);
    using addWeight = rowLoop('(keep ? s : 0) + (isnan(a) ? 0 : u * v)', types, 'float64', weight);
    using divide = rowLoop('w > 0 ? s / w : fill', { s: 'float64', w: 'float64' }, dtype, ['fill']);
    using higher = rowLoop('a > s or isnan(s) ? a : s', { a: dtype, s: dtype }, dtype);
    using copy = rowLoop('a', { a: dtype }, dtype);
    using orFill = rowLoop('isnan(a) ? fill : a', { a: dtype }, dtype, ['fill']);

    for (const [{ y: top, x, height, width }, present] of cellsOf(output, layers)) {
      for (let y = top; y < top + height; y++) {
        const to = output.at(y, x);
        if (present.length === 0) {
          output.data.fill(toSample(fill, dtype), y * output.width + x, y * output.width + x + width);
          continue;
        }
        const isMixed = blend === 'linear' && present.length > 1;
        for (let index = 0; index < present.length; index++) {
          const { block, origin, y: layerY, x: layerX } = present[index];
          const from = block.at(y - layerY, x - layerX);
          if (isMixed) {
            const [u, v] = [across + 8 * (x - origin.x), weightAt(y - origin.y, size.height)];
            addValue(sums, width, from, sums, u, v, index);
            addWeight(weights, width, from, weights, u, v, index);
          } else if (index === 0) copy(to, width, from);
          else higher(to, width, from, to);
        }
        if (isMixed) divide(to, width, sums, weights, fill);
        else if (isFloat(dtype)) orFill(to, width, to, fill);
      }
    }
  },
);

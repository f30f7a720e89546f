import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { byteSize } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { rowLoop } from '../../engine/expression/rows.js';
import { joinMoments, type Moments, momentsOf, NO_MOMENTS } from '../../engine/math/moments.js';
import { vertexOf } from '../../engine/math/peaks.js';
import { choice } from '../../engine/node/params.js';
import { type GridBlock, piecesIn, type Rectangle } from '../../engine/pixels/block-grid.js';
import { grown } from '../../engine/pixels/neighbours.js';
import { pass, stripsOf } from '../../engine/pixels/sweep.js';

export type Metric = 'laplacian' | 'variance';

export const METRIC = choice(['laplacian', 'variance'], {
  default: 'laplacian',
  help: "A plane's sharpness is the variance of its Laplacian, or of its pixels",
});

/** The Laplacian of a piece of a strip, with the strip's edge values repeated. */
function laplacianOf(strip: Block, { y, x, height, width }: Rectangle): Block {
  const { dtype } = strip;
  using loop = rowLoop('u + d + l + r - 4 * a', { u: dtype, d: dtype, l: dtype, r: dtype, a: dtype }, 'float64');
  const result = Block.of('float64', width, height);
  const inner = Math.max(x, 1);
  const outer = Math.max(Math.min(x + width, strip.width - 1), inner);
  const stretches = [
    [x, inner],
    [inner, outer],
    [outer, x + width],
  ].filter(([from, to]) => from < to);
  for (let row = y; row < y + height; row++) {
    const [up, down] = [Math.max(row - 1, 0), Math.min(row + 1, strip.height - 1)];
    for (const [from, to] of stretches) {
      const left = strip.at(row, Math.max(from - 1, 0));
      const right = strip.at(row, Math.min(from + 1, strip.width - 1));
      const output = result.at(row - y, from - x);
      loop(output, to - from, strip.at(up, from), strip.at(down, from), left, right, strip.at(row, from));
    }
  }
  return result;
}

const measureSharpness = defineKernel(
  import.meta.url,
  'measureSharpness',
  ({ strip, above, pieces, metric }: { strip: Block; above: number; pieces: Rectangle[]; metric: Metric }) =>
    pieces.map(({ y, x, height, width }) => {
      using values =
        metric === 'laplacian'
          ? laplacianOf(strip, { y: y + above, x, height, width })
          : strip.crop(y + above, x, height, width);
      return momentsOf(values);
    }),
);

/** Rounding must not make one constant plane sharper than another. */
const varianceOf = ({ squares, count, min, max }: Moments): number => (min === max ? 0 : squares / count);

export interface Scores {
  /** For each plane. */
  readonly whole: Float64Array;
  /** The same for each block. */
  readonly blocks: Float64Array[];
}

/** The sharpness of each plane of a single volume, in one pass. The blocks cover a plane. */
export async function scoresOf(
  volume: Image,
  blocks: readonly GridBlock[],
  metric: Metric,
  work: Work,
): Promise<Scores> {
  const { shape } = volume.description;
  const strips = [...stripsOf(volume)];
  const totals = blocks.map(() => new Array<Moments>(shape.z).fill(NO_MOMENTS));
  // Strips are joined in order, so that the scores do not depend on the number of threads.
  const joins: ((() => void) | undefined)[] = [];
  let joined = 0;
  await pass(strips, { count: strips.length, bytes: byteSize(volume.description) }, work, async (region, inner, i) => {
    const area = grown(region, metric === 'laplacian' ? 1 : 0, shape);
    using strip = await volume.read(area, inner);
    const pieces = piecesIn(blocks, region);
    const found = await inner.compute(measureSharpness, { strip, above: region.y - area.y, pieces, metric });
    joins[i] = (): void =>
      pieces.forEach(({ index }, k) => (totals[index][region.z] = joinMoments(totals[index][region.z], found[k])));
    for (let join = joins[joined]; join; join = joins[joined]) {
      joins[joined++] = undefined;
      join();
    }
  });
  const ofPlane = (z: number): Moments => totals.reduce((sum, block) => joinMoments(sum, block[z]), NO_MOMENTS);
  return {
    whole: Float64Array.from({ length: shape.z }, (_, z) => varianceOf(ofPlane(z))),
    blocks: totals.map((block) => Float64Array.from(block, varianceOf)),
  };
}

/** The place of the first highest score, to a fraction of a plane; the middle if none is higher than another. */
export function focusOf(scores: Float64Array): number {
  const best = scores.reduce((high, score) => (score > high ? score : high), -Infinity);
  if (!scores.some((score) => score < best)) return (scores.length - 1) / 2;
  const z = scores.indexOf(best);
  return z + vertexOf(scores[z - 1], best, scores[z + 1]);
}

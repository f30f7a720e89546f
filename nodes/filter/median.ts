import { Block } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { bytesOf, type DType } from '../../engine/data/dtype.js';
import { foldIndex } from '../../engine/math/convolve.js';
import { keepNaN } from '../../engine/math/morphology.js';
import { defineNode } from '../../engine/node/define.js';
import { mapRegions, type RegionArgs } from '../../engine/pixels/map-regions.js';
import { grown, withNeighbours } from '../../engine/pixels/neighbours.js';
import { NETWORK_BYTES } from './median-network.js';
import { tileMedians } from './median-tile.js';
import { reachesAt, type Run, type Window, WINDOW_HELP, windowParams } from './window.js';

/** Tiles keep the window's planes in the processor's cache, and the number of distinct floats small. */
const TILE = 128;
const tileWidthFor = (dtype: DType): number => (bytesOf(dtype) <= 2 ? 8 * TILE : TILE);
/** Bytes for each pixel of a padded tile, at most. */
const TILE_SCRATCH = 32;

interface Params {
  readonly window: Window;
  /** The input for each plane of the window. */
  readonly planes: readonly number[];
  /** Where the output lies in the inputs. They end only a full margin away, or at the image's border. */
  readonly top: number;
  readonly left: number;
}

/** The same rectangle of each plane, one below the other, reflected where it leaves them. */
function paddedTile(planes: readonly Block[], top: number, left: number, height: number, width: number): Block {
  const tile = Block.of(planes[0].dtype, width, planes.length * height + Math.ceil(NETWORK_BYTES / width));
  // The spare rows are there to be read past the end; whatever they held before must not look like NaN.
  tile.data.fill(0, planes.length * height * width);
  const columns = indices(width).map((x) => foldIndex(left + x, planes[0].width, 'reflect'));
  const outside = indices(width).filter((x) => columns[x] !== left + x);
  planes.forEach((plane, z) => {
    for (let y = 0; y < height; y++) {
      using row = plane.crop(foldIndex(top + y, plane.height, 'reflect'), 0, 1, plane.width);
      tile.paste(row, z * height + y, -left);
      for (const x of outside) tile.data[(z * height + y) * width + x] = row.data[columns[x]];
    }
  });
  return tile;
}

function runsOf(window: Window, planeHeight: number): Run[] {
  const { radius, radiusZ } = window;
  return indices(2 * radiusZ + 1).flatMap((z) =>
    reachesAt(window, z - radiusZ).flatMap((reach, dy) =>
      [...new Set([-dy, dy])].map((y) => ({
        y: z * planeHeight + radius + y,
        x: radius - reach,
        length: 2 * reach + 1,
      })),
    ),
  );
}

const filterMedians = defineKernel(
  import.meta.url,
  'filterMedians',
  ({ inputs, output, window, planes, top, left }: RegionArgs<Params>) => {
    const { radius, radiusZ } = window;
    const stack = planes.map((plane) => inputs[plane]);
    const tileWidth = tileWidthFor(output.dtype);
    for (let y = 0; y < output.height; y += TILE) {
      const height = Math.min(TILE, output.height - y);
      const runs = runsOf(window, height + 2 * radius);
      for (let x = 0; x < output.width; x += tileWidth) {
        const width = Math.min(tileWidth, output.width - x);
        using padded = paddedTile(stack, top + y - radius, left + x - radius, height + 2 * radius, width + 2 * radius);
        using medians = tileMedians(padded, runs, height, width);
        output.paste(medians, y, x);
      }
    }
    using centre = stack[radiusZ].crop(top, left, output.height, output.width);
    keepNaN(output, centre);
  },
  { slow: true },
);

export const median = defineNode({
  type: 'filter.median',
  summary: 'Replaces each pixel by the median around it, which removes hot pixels and keeps edges.',
  help: `${WINDOW_HELP}

The image is reflected at its border (\`c b a | a b c\`), as in SciPy's \`median_filter\`, and keeps its sample type. A \
NaN pixel stays NaN and is left out of its neighbours' windows; of an even number of values the median is the mean of \
the middle two.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: windowParams('square', 200),
  run({ image }, params, work) {
    const { shape } = image.description;
    const window = { radius: params.radius, radiusZ: params.radiusZ, shape: params.shape };
    const { radius, radiusZ } = window;
    const tilePixels = (TILE + 2 * radius) * (tileWidthFor(image.description.dtype) + 2 * radius);
    work.checkMemory((2 * radiusZ + 1) * tilePixels * TILE_SCRATCH, 'the window', 'use a smaller radius or radiusZ');
    const { source, reading } = withNeighbours(image, { z: radiusZ, y: radius });
    return {
      image: mapRegions(image.description, reading, filterMedians, (region) => {
        const area = grown(region, radius, shape);
        const wanted = indices(2 * radiusZ + 1).map((k) => foldIndex(region.z - radiusZ + k, shape.z, 'reflect'));
        const distinct = [...new Set(wanted)];
        const planes = wanted.map((z) => distinct.indexOf(z));
        return {
          reads: distinct.map((z) => [source, { ...area, z }] as const),
          params: { window, planes, top: region.y - area.y, left: region.x - area.x },
        };
      }),
    };
  },
});

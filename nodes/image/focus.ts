import type { Block } from '../../engine/compute/block.js';
import { indices, remembered } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { regridded, untimed } from '../../engine/data/description.js';
import type { Figure } from '../../engine/data/figure.js';
import type { Image, Plane } from '../../engine/data/image.js';
import { tableOfRows } from '../../engine/data/table.js';
import { rowLoop } from '../../engine/expression/rows.js';
import { blockMap } from '../../engine/figure/block-map.js';
import { plotPanel } from '../../engine/figure/plot.js';
import { figureOf } from '../../engine/figure/sheet.js';
import { percentile } from '../../engine/math/order-statistics.js';
import { nearestPixel } from '../../engine/math/peaks.js';
import { defineNode } from '../../engine/node/define.js';
import { integer, number } from '../../engine/node/params.js';
import { filled } from '../../engine/pixels/bands.js';
import {
  BLOCK_COLUMNS,
  BLOCK_UNITS,
  blockGrid,
  BLOCKS_HELP,
  type GridBlock,
  piecesIn,
  type Rectangle,
} from '../../engine/pixels/block-grid.js';
import { regionalImage } from '../../engine/pixels/map-regions.js';
import { mapParts } from '../../engine/pixels/parts.js';
import { type Range, seriesOf } from './projection.js';
import { focusOf, METRIC, scoresOf } from './sharpness.js';

/** What is found of one volume. */
interface Focus {
  readonly plane: number;
  readonly curve: { z: number; score: number }[];
  readonly blocks: (GridBlock & { z_focus: number })[];
}

const FIRST: Plane = { t: 0, c: 0, z: 0 };

/** Takes one plane into the maximum of each piece whose range holds it. */
const gatherSharpest = defineKernel(
  import.meta.url,
  'gatherSharpest',
  ({ plane, z, output, pieces }: { plane: Block; z: number; output: Block; pieces: (Rectangle & Range)[] }) => {
    const types = { a: plane.dtype, s: plane.dtype };
    using copy = rowLoop('a', types, plane.dtype);
    using raise = rowLoop('isnan(s) or a > s ? a : s', types, plane.dtype);
    for (const { y, x, height, width, first } of pieces)
      for (let row = y; row < y + height; row++)
        (z === first ? copy : raise)(output.at(row, x), width, plane.at(row, x), output.at(row, x));
  },
);

function allInFocus(image: Image, halfWidth: number, focusAt: (volume: Plane, work: Work) => Promise<Focus>): Image {
  const own = image.description;
  const flat = regridded(own, { z: { length: 1 } });
  const description = { ...flat, position: { ...flat.position, z: null }, channels: untimed(own.channels) };
  return regionalImage(description, image.reading, async (region, work) => {
    const { plane: usual, blocks } = await focusAt({ t: region.t, c: region.c, z: 0 }, work);
    const all = piecesIn(blocks, region).map((piece) => {
      const { z_focus } = blocks[piece.index];
      const centre = nearestPixel(Number.isNaN(z_focus) ? usual : z_focus);
      return { ...piece, first: Math.max(centre - halfWidth, 0), last: centre + halfWidth };
    });
    return filled(own.dtype, region, async (output) => {
      for (const z of indices(own.shape.z)) {
        const pieces = all.filter(({ first, last }) => first <= z && z <= last);
        if (pieces.length === 0) continue;
        using plane = await image.read({ ...region, z }, work);
        await work.compute(gatherSharpest, { plane, z, output, pieces });
      }
    });
  });
}

function focusFigure({ plane, curve, blocks }: Focus): Figure {
  const notes = [`z_focus = ${plane.toFixed(2)}`];
  const line = plotPanel(tableOfRows(['z', 'score'], curve), { kind: 'line', x: 'z', y: ['score'], notes });
  return figureOf([line, blockMap(blocks, 'z_focus', { unit: 'planes' })], {
    name: 'Sharpness of each plane, and focus of each block',
  });
}

export const focus = defineNode({
  type: 'image.focus',
  summary: 'Finds the focal plane, of the whole field and block by block, and makes an image that is all in focus.',
  help: `The score of a region in one plane is the variance over it, NaN left out, of the pixels or of the plane's Laplacian (the
four neighbours minus four times the pixel, edge values repeated). \`z_focus\` is the first plane with the highest score, refined
by the parabola through it and its neighbours; if no plane scores higher than another, it is the middle of the stack.

${BLOCKS_HELP} A block whose highest score is not above \`minContrast\` times its median score has nothing to focus on:
its \`z_focus\` is NaN, and in \`image\` the volume's stands in. Each block of \`image\` is the maximum over the planes within
\`halfWidth\` of the one nearest its \`z_focus\`, so it follows a tilted specimen.`,
  inputs: { image: 'image' },
  outputs: {
    image: { type: 'image', help: 'All in focus' },
    plane: { type: 'number', help: 'z_focus of the first volume' },
    table: { type: 'table', help: 'A row a volume: t, c, z_focus' },
    curve: { type: 'table', help: 'A row a plane: t, c, z, score' },
    blocks: { type: 'table', help: 'A row a block: t, c, its place, z_focus' },
    figure: { type: 'figure', help: 'The curve and the block map of the first volume' },
  },
  params: {
    metric: METRIC,
    blockSize: integer({ default: 128, minimum: 4, unit: 'px', help: 'The edge of a block' }),
    minContrast: number({
      default: 1.5,
      minimum: 0,
      help: "How far a block's best score must exceed its median, as a ratio",
    }),
    halfWidth: integer({ default: 0, minimum: 0, unit: 'planes', help: "To either side of a block's focal plane" }),
  },
  run({ image }, { metric, blockSize, minContrast, halfWidth }, work) {
    const { description } = image;
    const grid = blockGrid(description.shape, blockSize);
    const focusAt = remembered(async (part: Plane, inner): Promise<Focus> => {
      const volume = seriesOf(image, 'z', part, { first: 0, last: description.shape.z - 1 });
      const { whole, blocks } = await scoresOf(volume, grid, metric, inner);
      const standsOut = (scores: Float64Array): boolean =>
        percentile(scores, 100) > minContrast * percentile(scores, 50);
      return {
        plane: focusOf(whole),
        curve: Array.from(whole, (score, z) => ({ z, score })),
        blocks: blocks.map((scores, i) => ({ ...grid[i], z_focus: standsOut(scores) ? focusOf(scores) : NaN })),
      };
    });
    const rows = async <Row>(of: (found: Focus) => Row[]): Promise<(Row & { t: number; c: number })[]> =>
      (await mapParts(description, 'volume', work, focusAt)).flatMap(({ part: { t, c }, result }) =>
        of(result).map((row) => ({ t, c, ...row })),
      );
    return {
      image: allInFocus(image, halfWidth, focusAt),
      plane: async () => (await focusAt(FIRST, work)).plane,
      table: async () => tableOfRows(['t', 'c', 'z_focus'], await rows(({ plane }) => [{ z_focus: plane }])),
      curve: async () => tableOfRows(['t', 'c', 'z', 'score'], await rows(({ curve }) => curve)),
      blocks: async () =>
        tableOfRows(['t', 'c', ...BLOCK_COLUMNS, 'z_focus'], await rows(({ blocks }) => blocks), BLOCK_UNITS),
      figure: async () => focusFigure(await focusAt(FIRST, work)),
    };
  },
});

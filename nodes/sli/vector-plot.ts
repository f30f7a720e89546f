import { remembered } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import type { Shape } from '../../engine/data/description.js';
import { exactFloat } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { levelOf } from '../../engine/figure/colours.js';
import { type Painter, type Picture, pictureFigure } from '../../engine/figure/picture.js';
import { kept, planeIn, reduced, usualLimits } from '../../engine/figure/view.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, integer, number } from '../../engine/node/params.js';
import { binned } from '../../engine/pixels/bin.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';
import { directionsIn, directionsPort } from './directions.js';
import { palette } from './palette.js';
import { meanVectors } from './vectors.js';

/** The plane of a background that is shown: the mean over Z of its first channel. */
function backdropOf(background: Image, shape: Shape, t: number): Image {
  const { dtype, shape: own } = background.description;
  const mean = own.z > 1 ? binned(background, { z: own.z }, 'mean', exactFloat(dtype)) : background;
  return planeIn(repeatedTo({ ...shape, c: own.c }, mean, 'background'), { t, c: 0 });
}

async function inGrey(backdrop: Image, side: number, work: Work): Promise<Pick<Picture, 'raster' | 'covers'>> {
  const plane = await kept(backdrop, work);
  const [low, high] = await usualLimits(plane, work);
  const { width, height, samples, covers } = await reduced(plane, side, work);
  const data = new Uint8Array(3 * samples.length);
  for (let i = 0; i < samples.length; i++) data.fill(levelOf(samples[i], low, high), 3 * i, 3 * i + 3);
  return { raster: { width, height, data }, covers };
}

export const vectorPlot = defineNode({
  type: 'sli.vector-plot',
  title: 'SLI: vector plot',
  summary: 'Draws fibre directions as lines, one for each block of pixels.',
  help: `The map is cut into blocks of \`spacing\` pixels from the first on. A block gives a row of the table for each \
direction channel (\`index\`, from 1) in which some of its pixels, and at least the share \`minCoverage\`, are defined. \
With (c, s) the mean of (cos 2d, sin 2d) over those pixels, \`direction\` is ½·atan2(s, c), so 1° and 179° average to \
0°, and \`coherence\` is √(c² + s²). \`y\` and \`x\` are the block's centre, and \`weight\` is the mean of that input \
over the same pixels.

\`mode: mean\` draws a line for each row, \`length\` times its weight long. \`distribution\` draws a faint hairline for \
every defined pixel, at the centre of its block.`,
  inputs: {
    image: directionsPort,
    background: {
      type: 'image',
      optional: true,
      help: 'Shown in grey: its first channel, and of a stack the mean over Z',
    },
    weight: { type: 'image', optional: true, help: 'Scales the length of the lines' },
  },
  outputs: { figure: 'figure', table: { type: 'table', help: 'The mean vectors, ordered by t, index, y and x' } },
  params: {
    spacing: integer({ default: 20, minimum: 1, unit: 'px', help: 'Edge of a block' }),
    minCoverage: number({
      default: 0.5,
      minimum: 0,
      maximum: 1,
      help: "Least share of a block's pixels that are defined",
    }),
    mode: choice(['mean', 'distribution'], { default: 'mean', help: 'A line for each block, or for each pixel' }),
    length: number({ exclusiveMinimum: 0, unit: 'px', help: 'Length of a line; by default spacing' }),
    lineWidth: number({ default: 1, exclusiveMinimum: 0, help: 'Width of a line, in pixels of the figure' }),
    opacity: number({ default: 0.8, minimum: 0, maximum: 1, help: 'Opacity of a line' }),
    t: integer({ default: 0, minimum: 0, help: 'The time point that the figure shows' }),
    ...palette,
  },
  run({ image, background, weight }, { spacing, minCoverage, mode, length = spacing, ...look }, work) {
    const directions = directionsIn(image);
    const { shape, pixelSize } = directions.description;
    if (shape.z > 1) {
      throw new ScopeflowError(
        `the directions have ${shape.z} planes, and a plot shows one; wire the output of sli.maps, or choose a plane with image.select`,
      );
    }
    if (look.t >= shape.t)
      throw new ScopeflowError(`t is ${look.t}, which is outside the image; choose from 0 to ${shape.t - 1}`);
    const field = { directions, spacing, weight: weight && repeatedTo(shape, weight, 'weight') };
    const backdrop = background && backdropOf(background, shape, look.t);
    const tableOf = remembered((_: void, inner) => meanVectors(field, minCoverage, inner));
    const black = {
      raster: { width: 1, height: 1, data: new Uint8Array(3) },
      covers: { width: shape.x, height: shape.y },
    };
    const painter: Painter = async (inner, side) => {
      const { meanMarks, distributionMarks } = await import('./vector-marks.js');
      const pen = { ...look, length };
      return {
        ...(backdrop ? await inGrey(backdrop, side, inner) : black),
        pixelSize,
        marks: async (frame) =>
          mode === 'mean'
            ? meanMarks(await tableOf(undefined, inner), pen, frame)
            : distributionMarks(field, pen, frame, inner),
      };
    };
    return { figure: pictureFigure(painter, 'Fibre directions'), table: () => tableOf(undefined, work) };
  },
});

import { indices } from '../../engine/compute/concurrency.js';
import type { Figure } from '../../engine/data/figure.js';
import type { Image, Plane } from '../../engine/data/image.js';
import { numbersOf, rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { FWHM_PER_SIGMA } from '../../engine/math/peaks.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, integer, number } from '../../engine/node/params.js';
import { rereadable } from '../../engine/pixels/bands.js';
import { clippedStatisticsOf } from '../../engine/pixels/clipping.js';
import { mapParts, partOf } from '../../engine/pixels/parts.js';
import { daofind } from './daofind.js';
import { laplacianOfGaussian } from './log.js';
import { WIDTHS } from './widths.js';

const MEASURED = ['z', 'y', 'x', 'peak', 'response'];
const RESPONSE = MEASURED.indexOf('response');
const UNITS: Readonly<Record<string, string>> = { z: 'px', y: 'px', x: 'px' };

/** The spots of a frame, `stride` numbers each, and the standard deviation of its response to noise. */
interface Found {
  readonly spots: Float64Array;
  readonly unit: number;
}

/** The pieces as one list, of at most `most` spots: those with the highest response, still in their order. */
function strongest(pieces: readonly Float64Array[], stride: number, most = Infinity): Float64Array {
  const all = new Float64Array(pieces.reduce((sum, { length }) => sum + length, 0));
  pieces.reduce((at, piece) => (all.set(piece, at), at + piece.length), 0);
  if (all.length <= most * stride) return all;
  const ranked = indices(all.length / stride).sort((a, b) => all[b * stride + RESPONSE] - all[a * stride + RESPONSE]);
  const kept = Int32Array.from(ranked.slice(0, most)).sort();
  return new Float64Array(most * stride).map((_, i) => all[kept[Math.floor(i / stride)] * stride + (i % stride)]);
}

function tableOf(frames: readonly { part: Plane; result: Found }[], shapes: readonly string[]): Table {
  const stride = MEASURED.length + shapes.length;
  const count = frames.reduce((sum, { result }) => sum + result.spots.length / stride, 0);
  const names = ['t', 'c', ...MEASURED, 'snr', ...shapes];
  const columns = names.map((name) => ({ name, unit: UNITS[name], values: new Float64Array(count) }));
  const [t, c, z, y, x, peak, response, snr, ...others] = columns.map(({ values }) => values);
  const given = [z, y, x, peak, response, ...others];
  let row = 0;
  for (const { part, result } of frames) {
    for (let at = 0; at < result.spots.length; at += stride, row++) {
      for (let k = 0; k < stride; k++) given[k][row] = result.spots[at + k];
      t[row] = part.t;
      c[row] = part.c;
      z[row] += part.z;
      snr[row] = response[row] / result.unit;
    }
  }
  return { columns };
}

async function circled(image: Image, table: Table, fwhm: number): Promise<Figure> {
  const { spotsFigure } = await import('./circles.js');
  const [t, c, y, x] = ['t', 'c', 'y', 'x'].map((name) => numbersOf(table, name));
  const shown = indices(rowCount(table)).filter((row) => t[row] === 0 && c[row] === 0);
  return spotsFigure(
    image,
    shown.map((row) => ({ y: y[row], x: x[row] })),
    fwhm,
  );
}

export const detect = defineNode({
  type: 'spots.detect',
  summary: 'Finds diffraction-limited spots, in planes or in volumes.',
  help: `A frame's background and noise s are its median and standard deviation after clipping at 3σ. The frame less its
background, with 0 for what is not finite, is convolved with a kernel K. A spot is a pixel whose \`response\` exceeds
\`threshold\`·s·‖K‖ and its neighbours'; of equal ones, the first. \`peak\` is its value above the background, and \`snr\` is
\`response\`/(s·‖K‖). Rows are in the storage order of these pixels. Take an uneven background away first, with
\`background.subtract\`. Below, σ is \`fwhm\`/2.35482.

**\`daofind\`** (Stetson 1987, PASP 99, 191; photutils' \`DAOStarFinder\`) takes each plane on its own. K is a Gaussian less its
mean on a disc of radius max(2, 1.5σ), scaled so that the response is the height of the best-fitting spot; the disc is also the
neighbourhood and the border. \`sharpness\` is the pixel less the mean of the rest of the disc, over the response: high for a hot
pixel. \`roundness1\` compares the response in alternate quadrants, and \`roundness2\` the heights of Gaussians fitted along X and
along Y: both are far from 0 for a streak. Those fits also give the position.

**\`log\`** takes each volume. K is the negative Laplacian of a Gaussian, each axis scaled by its σ², out to 4σ with mirrored
edges. The neighbours are the 8 or 26 adjacent pixels, and the border is one pixel on axes longer than 2. The position is the
vertex of the parabola through the responses along each axis. \`spots.localise\` refines it.`,
  inputs: { image: 'image' },
  outputs: {
    table: {
      type: 'table',
      help: 't, c, z, y, x, peak, response, snr; for daofind also sharpness, roundness1, roundness2',
    },
    count: 'number',
    figure: { type: 'figure', help: 'Circles on the maximum projection of the first volume' },
  },
  params: {
    method: choice(['auto', 'daofind', 'log'], { default: 'auto', help: 'auto is log for a stack, else daofind' }),
    ...WIDTHS,
    threshold: number({ default: 5, minimum: 0, help: 'In standard deviations of the noise' }),
    noise: number({
      minimum: 0,
      help: "Its standard deviation; by default measured. With 1, threshold is photutils' own",
    }),
    excludeBorder: boolean({ default: true, help: 'Drops peaks on the border' }),
    brightest: integer({ minimum: 1, help: 'Keeps so many a frame, by response; by default all' }),
    minSharpness: number({ default: 0.2, help: 'daofind keeps spots that are sharper' }),
    maxSharpness: number({ default: 1, help: 'daofind keeps spots that are less sharp' }),
    maxRoundness: number({
      default: 1,
      exclusiveMinimum: 0,
      help: 'daofind keeps spots with both roundnesses nearer to 0',
    }),
  },
  check({ minSharpness, maxSharpness }) {
    if (minSharpness >= maxSharpness)
      throw new ScopeflowError(
        `minSharpness (${minSharpness}) must be below maxSharpness (${maxSharpness}), or no spot is kept`,
      );
  },
  async run({ image }, { method, fwhm, fwhmZ, threshold, noise, brightest, ...limits }, work) {
    const { description } = image;
    const per = method === 'log' || (method === 'auto' && description.shape.z > 1) ? 'volume' : 'plane';
    const sigma = fwhm / FWHM_PER_SIGMA;
    const finder =
      per === 'plane'
        ? daofind({ ...limits, sigma })
        : laplacianOfGaussian(description.shape, sigma, fwhmZ / FWHM_PER_SIGMA, limits.excludeBorder);
    // A volume is measured plane by plane but searched band by band, so a cache would not help it.
    const source = per === 'plane' || description.shape.z === 1 ? rereadable(image) : image;
    const frames = await mapParts(description, per, work, async (part, inner): Promise<Found> => {
      const frame = partOf(source, part, per);
      const { median, std } = await clippedStatisticsOf(frame, 3, inner);
      const unit = (noise ?? std) * finder.norm;
      const pieces = await finder.find(frame, { background: median, least: threshold * unit }, inner);
      return { spots: strongest(pieces, MEASURED.length + finder.shapes.length, brightest), unit };
    });
    const table = tableOf(frames, finder.shapes);
    return { table, count: rowCount(table), figure: () => circled(image, table, fwhm) };
  },
});

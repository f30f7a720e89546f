import { remembered } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import type { Image } from '../../engine/data/image.js';
import { findColumn, numbersOf, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import type { Frame } from '../../engine/figure/chart.js';
import { cssOf, type Rgb, rgbOf } from '../../engine/figure/colours.js';
import { label } from '../../engine/figure/lettering.js';
import { type Picture, pictureFigure } from '../../engine/figure/picture.js';
import { rings } from '../../engine/figure/rings.js';
import { element } from '../../engine/figure/svg.js';
import { planeIn, reduced, usualLimits, type View } from '../../engine/figure/view.js';
import { boundsOf, objectsOf } from '../../engine/math/runs.js';
import { spreadOf } from '../../engine/math/spread.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, integer, number, param } from '../../engine/node/params.js';
import { cached } from '../../engine/pixels/bands.js';
import { readRuns } from '../../engine/pixels/map-runs.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';
import { quote } from '../../engine/text/suggest.js';
import { overlayImage, overlayRaster, type Style } from './overlay-paint.js';
import { checkLimits, SHOWING } from './showing.js';

interface Spot {
  readonly y: number;
  readonly x: number;
}

function parseColour(text: string): Rgb {
  if (/^#[0-9a-f]{6}$/i.test(text)) return rgbOf(text);
  throw new ScopeflowError(`${quote(text)} is not a colour; write it as "#rrggbb", in quotes`);
}

/** The rows of the time point and plane that are shown. */
function pointsIn(table: Table, view: View): Spot[] {
  const [ys, xs] = [numbersOf(table, 'y'), numbersOf(table, 'x')];
  const places = (['t', 'z'] as const).flatMap((axis) =>
    view[axis] !== undefined && findColumn(table, axis) ? { shown: view[axis], values: numbersOf(table, axis) } : [],
  );
  return Array.from(ys, (y, row) => ({ y, x: xs[row] })).filter(
    ({ y, x }, row) =>
      Number.isFinite(y + x) && places.every(({ shown, values }) => Math.abs(values[row] - shown) <= 0.5),
  );
}

async function centroidsOf(labels: Image, work: Work): Promise<(Spot & { text: string })[]> {
  using runs = await readRuns(labels, { t: 0, c: 0, z: 0 }, 'plane', work);
  const [objects, height] = [objectsOf(runs), labels.description.shape.y];
  return Array.from(objects.labels, (number, object) => {
    const own = objects.runsOf(object);
    const [, y, x] = spreadOf(runs, own, height, boundsOf(runs, own, height)).centroid;
    return { y, x, text: String(number) };
  });
}

/** White with a dark rim, to show on any brightness; smaller where there are many. */
function numerals(spots: readonly (Spot & { text: string })[], frame: Frame): string {
  const size = Math.min(Math.max(Math.round(Math.sqrt((frame.width * frame.height) / spots.length) / 5), 4), 11);
  const texts = spots.map(({ y, x, text }) =>
    label(text, frame.x(x), frame.y(y), { size, anchor: 'middle', more: { fill: '#fff' } }),
  );
  const rim = { stroke: '#000', 'stroke-width': size / 5, 'stroke-linejoin': 'round', 'paint-order': 'stroke' };
  return texts.length > 0 ? element('g', rim, texts.join('')) : '';
}

export const overlay = defineNode({
  type: 'figure.overlay',
  summary: 'Shows objects and points on their image, so that you can see whether to believe them.',
  help: `The image is grey between its limits, by default the 0.1 and 99.9 percentiles; NaN is black. \`outline\` paints
the pixels of an object that share a side with another object or the background, and \`fill\` tints all of them. Without
\`z\`, image and labels alike are shown as their maximum along Z. Points are drawn as rings; where their table has the
columns, only those of the time point \`t\` and within half a plane of \`z\`.`,
  inputs: {
    image: 'image',
    labels: { type: 'labels', optional: true },
    points: { type: 'table', optional: true, help: 'With the columns `y` and `x`' },
  },
  outputs: {
    figure: 'figure',
    image: {
      type: 'image',
      help: 'The picture at full size as red, green and blue, without rings, numbers or scale bar',
    },
  },
  params: {
    ...SHOWING,
    c: integer({ default: 0, minimum: 0, help: 'The channel' }),
    style: choice(['outline', 'fill'], { default: 'outline', help: 'How objects are marked' }),
    opacity: number({ default: 0.4, minimum: 0, maximum: 1, help: 'Of `fill`' }),
    colour: param({ type: 'string' }, { help: 'As `#rrggbb`; by default each label has its own' }, parseColour),
    numbers: boolean({ default: false, help: 'Write each label at its centroid' }),
  },
  check: checkLimits,
  run({ image, labels, points }, { t, c, z, limits, scaleBar, title, numbers, style, opacity, colour }) {
    const { shape, pixelSize } = image.description;
    // A projection is read more than once.
    const shown = (whole: Image): Image => cached(planeIn(whole, { t, c, z }));
    const [plane, objects] = [shown(image), labels && shown(repeatedTo(shape, labels, 'labels'))];
    const spots = points ? pointsIn(points, { t, c, z }) : [];
    const lookOf = remembered<void, Style>(async (_, work) => ({
      style,
      opacity,
      colour,
      limits: limits ?? (await usualLimits(plane, work)),
    }));
    const paint = async (work: Work, side: number): Promise<Picture> => {
      const look = await lookOf(undefined, work);
      const small = await reduced(plane, side, work);
      const raster = overlayRaster(small, objects && (await reduced(objects, side, work)), look);
      const centroids = objects && numbers ? await centroidsOf(objects, work) : [];
      const marks = (frame: Frame): string =>
        rings(spots, cssOf(colour ?? [255, 214, 0]), frame) + numerals(centroids, frame);
      return { raster, covers: small.covers, pixelSize, scaleBar, title, marks };
    };
    return {
      figure: pictureFigure(paint, title),
      image: overlayImage(plane, objects, (work) => lookOf(undefined, work)),
    };
  },
});

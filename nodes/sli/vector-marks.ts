import { allBlocks, type Block } from '../../engine/compute/block.js';
import type { Work } from '../../engine/compute/work.js';
import type { Region } from '../../engine/data/image.js';
import { numbersOf, type Table } from '../../engine/data/table.js';
import type { Frame } from '../../engine/figure/chart.js';
import { cssOf, type Rgb } from '../../engine/figure/colours.js';
import { Canvas } from '../../engine/figure/raster.js';
import { stroked, to } from '../../engine/figure/svg.js';
import { reduce } from '../../engine/pixels/sweep.js';
import { isDefined } from './directions.js';
import { DEGREE, paint, type Palette } from './palette.js';
import { extentOf, type Field } from './vectors.js';

export interface Pen extends Palette {
  /** The time point to draw. */
  readonly t: number;
  /** In pixels of the map. */
  readonly length: number;
  readonly lineWidth: number;
  readonly opacity: number;
}

/** More lines than this are drawn as hairlines in a raster. */
const MOST_SHAPES = 50_000;
/** Fainter lines would not add up in a raster of bytes. */
const FAINTEST = 0.02;

type Stroke = (x0: number, y0: number, x1: number, y1: number, rgb: Rgb) => void;

/** Gives the function that draws a centred line, in the map's coordinates. */
function linesBy(
  stroke: Stroke,
  frame: Frame,
  pen: Pen,
): (y: number, x: number, direction: number, weight: number) => void {
  const rgb = new Uint8ClampedArray(3);
  // A longer line would only be clipped.
  const longest = Math.hypot(frame.width / (frame.x(1) - frame.x(0)), frame.height / (frame.y(1) - frame.y(0)));
  return (y, x, direction, weight) => {
    if (!(weight > 0)) return;
    const half = Math.min((pen.length * weight) / 2, longest);
    const [right, up] = [half * Math.cos(direction * DEGREE), half * Math.sin(direction * DEGREE)];
    paint(rgb, pen, direction);
    stroke(frame.x(x - right), frame.y(y + up), frame.x(x + right), frame.y(y - up), [rgb[0], rgb[1], rgb[2]]);
  };
}

/** A line for each row of a table of mean vectors. */
export function meanMarks(table: Table, pen: Pen, frame: Frame): string {
  const [t, y, x, direction, weight] = ['t', 'y', 'x', 'direction', 'weight'].map((name) => numbersOf(table, name));
  const [first, end] = [t.indexOf(pen.t), t.lastIndexOf(pen.t) + 1];
  const canvas = end - first > MOST_SHAPES ? new Canvas(frame.width, frame.height, frame.density) : undefined;
  const paths = new Map<string, string>();
  const stroke: Stroke = (x0, y0, x1, y1, rgb) =>
    canvas
      ? canvas.line(x0, y0, x1, y1, rgb, pen.opacity)
      : paths.set(cssOf(rgb), (paths.get(cssOf(rgb)) ?? '') + to('M', x0, y0) + to('L', x1, y1));
  const draw = linesBy(stroke, frame, pen);
  for (let row = Math.max(first, 0); row < end; row++) draw(y[row], x[row], direction[row], weight[row]);
  const style = { 'stroke-opacity': pen.opacity };
  return canvas?.markup() ?? [...paths].map(([colour, path]) => stroked(path, colour, pen.lineWidth, style)).join('');
}

/** A faint line for each defined pixel, at the centre of its block. */
export async function distributionMarks(
  { directions, weight, spacing }: Field,
  pen: Pen,
  frame: Frame,
  work: Work,
): Promise<string> {
  const { shape } = directions.description;
  const canvas = new Canvas(frame.width, frame.height, frame.density);
  const opacity = pen.opacity * Math.min(1, Math.max(FAINTEST, 2 / spacing));
  const draw = linesBy((x0, y0, x1, y1, rgb) => canvas.line(x0, y0, x1, y1, rgb, opacity), frame, pen);
  const copy = async (block: Block, region: Region, inner: Work): Promise<Float32Array[]> => {
    using weights = await allBlocks(weight ? [weight.read(region, inner)] : []);
    return [block, ...weights].map(({ data }) => new Float32Array(data));
  };
  const centreOf = (pixel: number, length: number): number =>
    extentOf(Math.floor(pixel / spacing), spacing, length).centre;
  // Lines cover each other, so strips are drawn in order.
  const drawStrip = ([angles, weights]: Float32Array[], { y }: Region): void => {
    for (let i = 0; i < angles.length; i++) {
      if (!isDefined(angles[i])) continue;
      draw(
        centreOf(y + Math.floor(i / shape.x), shape.y),
        centreOf(i % shape.x, shape.x),
        angles[i],
        weights?.[i] ?? 1,
      );
    }
  };
  await reduce(directions, work, copy, drawStrip, { within: { t: pen.t } });
  return canvas.markup();
}

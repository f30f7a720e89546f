import type { Work } from '../compute/work.js';
import type { Micrometres } from '../data/description.js';
import type { Figure } from '../data/figure.js';
import type { Frame } from './chart.js';
import { type Key, withKeys } from './keys.js';
import { label, SIZES, widthOf } from './lettering.js';
import type { Raster } from './raster.js';
import { roundLength } from './scale-bar.js';
import { figureOf, type Panel, titled } from './sheet.js';
import { clipped, element } from './svg.js';

/** A raster that stands for an image, and what goes with it. */
export interface Picture {
  readonly raster: Raster;
  /** How many of the image's pixels the raster covers, if it has fewer itself. */
  readonly covers?: { readonly width: number; readonly height: number };
  /** Of the image. */
  readonly pixelSize?: Micrometres;
  /** By default there is one if the pixel size is known. Without one, it is in pixels. */
  readonly scaleBar?: boolean;
  readonly title?: string;
  /** Colour bars and legends. */
  readonly keys?: readonly Key[];
  /** Draws over the raster. The frame places the image's pixel coordinates. */
  readonly marks?: (frame: Frame) => string | Promise<string>;
}

/** Makes a picture when it is drawn. More than `side` pixels along its raster's longer side would not be seen. */
export type Painter = (work: Work, side: number) => Promise<Picture>;

const [LONGER_SIDE, LEAST_SIDE] = [512, 48];

/** The longest round length within a quarter of the width, on a dark plate so that it shows on any picture. */
function scaleBar(span: number, isCalibrated: boolean, width: number, height: number): string {
  const { length, text } = roundLength(span / 4, isCalibrated);
  const bar = (length / span) * width;
  const plate = Math.max(bar, widthOf(text, SIZES.label)) + 14;
  const centre = Math.max(width - 8 - plate / 2, width / 2);
  return [
    element('rect', {
      x: centre - plate / 2,
      y: height - 42,
      width: plate,
      height: 34,
      rx: 3,
      fill: '#000',
      'fill-opacity': 0.55,
    }),
    element('rect', { x: centre - bar / 2, y: height - 18, width: bar, height: 4, fill: '#fff' }),
    label(text, centre, height - 30, { size: SIZES.label, anchor: 'middle', more: { fill: '#fff' } }),
  ].join('');
}

/** A picture as one of several panels: see `figureOf`. */
export function picturePanel(paint: Painter, longerSide = LONGER_SIDE): Panel {
  return async (work, density) => {
    const { embedded } = await import('./raster.js');
    const picture = await paint(work, Math.ceil(longerSide * density));
    const { raster, covers = raster, pixelSize, title, keys = [], marks } = picture;
    const tall = covers.height * (pixelSize?.x && pixelSize.y ? pixelSize.y / pixelSize.x : 1);
    const [width, height] = [covers.width, tall].map((side) =>
      Math.max(LEAST_SIDE, Math.round((longerSide * side) / Math.max(covers.width, tall))),
    );
    const x = (column: number): number => ((column + 0.5) * width) / covers.width;
    const y = (row: number): number => ((row + 0.5) * height) / covers.height;
    const isCalibrated = Boolean(pixelSize?.x);
    const body = [
      embedded(raster, width, height),
      clipped(width, height, (await marks?.({ width, height, density, x, y })) ?? ''),
      (picture.scaleBar ?? isCalibrated)
        ? scaleBar(covers.width * (pixelSize?.x || 1), isCalibrated, width, height)
        : '',
    ];
    return titled(withKeys({ width, height, body: body.join('') }, keys, 0, height), title);
  };
}

export const pictureFigure = (paint: Painter, name?: string): Figure => figureOf([picturePanel(paint)], { name });

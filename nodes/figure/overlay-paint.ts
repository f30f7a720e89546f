import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import type { Samples } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { labelColour, levelOf, type Rgb } from '../../engine/figure/colours.js';
import type { Raster } from '../../engine/figure/raster.js';
import type { Reduced } from '../../engine/figure/view.js';
import { mapRegions, type RegionArgs } from '../../engine/pixels/map-regions.js';

export interface Style {
  readonly style: 'outline' | 'fill';
  readonly opacity: number;
  readonly colour: Rgb | undefined;
  readonly limits: readonly number[];
}

/** Full-width rows of a plane, and their labels. These begin `above` rows earlier, and may end a row later. */
interface Strip {
  readonly values: Samples;
  readonly labels: Samples | undefined;
  readonly width: number;
  readonly above: number;
}

/** Writes one of red, green and blue for each pixel, to every `stride`th byte. */
function paint(bytes: Samples, stride: number, part: number, strip: Strip, look: Style): void {
  const { values, labels, width } = strip;
  const [low, high] = look.limits;
  const isFill = look.style === 'fill';
  const opacity = isFill ? look.opacity : 1;
  let [known, tint] = [0, 0];
  for (let i = 0, at = strip.above * width; i < values.length; i++, at++) {
    const grey = (bytes[i * stride] = levelOf(values[i], low, high));
    if (!labels || labels[at] === 0) continue;
    const label = labels[at];
    const x = i % width;
    const isPainted =
      isFill ||
      (x > 0 && labels[at - 1] !== label) ||
      (x + 1 < width && labels[at + 1] !== label) ||
      (at >= width && labels[at - width] !== label) ||
      (at + width < labels.length && labels[at + width] !== label);
    if (!isPainted) continue;
    if (label !== known) tint = (look.colour ?? labelColour(label))[part];
    known = label;
    bytes[i * stride] = Math.round((1 - opacity) * grey + opacity * tint);
  }
}

const paintOverlay = defineKernel(
  import.meta.url,
  'paintOverlay',
  ({
    inputs: [plane, labels],
    output,
    part,
    above,
    left,
    look,
  }: RegionArgs<{ part: number; above: number; left: number; look: Style }>) => {
    using rows = Block.of('uint8', plane.width, plane.height);
    paint(rows.data, 1, part, { values: plane.data, labels: labels?.data, width: plane.width, above }, look);
    output.paste(rows, 0, -left);
  },
);

/** The overlay at full size, as three channels. */
export function overlayImage(plane: Image, labels: Image | undefined, lookOf: (work: Work) => Promise<Style>): Image {
  const shape = { ...plane.description.shape, c: 3 };
  const channels = ['red', 'green', 'blue'].map((name) => ({ name }));
  const description = { ...plane.description, shape, channels, dtype: 'uint8', kind: 'intensity' } as const;
  return mapRegions(
    description,
    { rows: plane.reading.rows, order: ['t', 'z', 'y', 'c'] },
    paintOverlay,
    async (region, work) => {
      const rows = { ...region, c: 0, x: 0, width: shape.x };
      const [top, bottom] = [Math.max(region.y - 1, 0), Math.min(region.y + region.height + 1, shape.y)];
      return {
        reads: labels
          ? [
              [plane, rows],
              [labels, { ...rows, y: top, height: bottom - top }],
            ]
          : [[plane, rows]],
        params: { part: region.c, above: region.y - top, left: region.x, look: await lookOf(work) },
      };
    },
  );
}

/** The overlay of planes that were made small first, so that outlines stay a pixel wide. */
export function overlayRaster({ samples, width, height }: Reduced, labels: Reduced | undefined, look: Style): Raster {
  const data = new Uint8Array(3 * samples.length);
  const strip = { values: samples, labels: labels?.samples, width, above: 0 };
  for (const part of [0, 1, 2]) paint(data.subarray(part), 3, part, strip, look);
  return { width, height, data };
}

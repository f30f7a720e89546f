import { Block } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { regridded, reshaped } from '../../engine/data/description.js';
import type { Image, Region } from '../../engine/data/image.js';
import { defineNode } from '../../engine/node/define.js';
import { levelsOf } from '../../engine/pixels/levels.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { mapRegions, type RegionArgs } from '../../engine/pixels/map-regions.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';
import { statisticsOf } from '../../engine/pixels/statistics.js';
import { directionsIn, directionsPort, inclinationPort, inclinationsOf, isDefined } from './directions.js';
import { legendOf, paint, type Palette, palette } from './palette.js';

/** By the number of defined directions, which of them each pixel of a 2 × 2 tile shows. 3 is black. */
const TILES = [3, 3, 3, 3, 0, 0, 0, 0, 0, 1, 1, 0, 0, 2, 1, 3];

interface Task {
  readonly palette: Palette;
  /** Red, green or blue. */
  readonly part: number;
  /** Of the inputs: a block for each direction, then as many for each of inclination, saturation and value that is given. */
  readonly count: number;
  readonly given: readonly boolean[];
  /** Where the region starts within its first tile. */
  readonly top: number;
  readonly left: number;
}

const kernel = defineKernel(import.meta.url, 'sliColours', ({ inputs, output, ...task }: RegionArgs<Task>) => {
  const { count, part, palette } = task;
  const rest = inputs.map(({ data }) => data);
  const [directions, inclinations, saturations, values] = [true, ...task.given].map((isGiven) =>
    isGiven ? rest.splice(0, count) : undefined,
  );
  const [{ width, height }, scale] = [inputs[0], count > 1 ? 2 : 1];
  using tiles = Block.of('uint8', scale * width, scale * height);
  const [to, rgb, shades] = [tiles.data, new Uint8ClampedArray(3), new Uint8Array(4)];
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      let found = 0;
      for (let c = 0; c < count; c++) {
        const direction = directions?.[c][i] as number;
        if (!isDefined(direction)) continue;
        paint(rgb, palette, direction, inclinations?.[c][i], saturations?.[c][i], values?.[c][i]);
        shades[found++] = rgb[part];
      }
      const corner = scale * (y * scale * width + x);
      for (let k = 0; k < scale * scale; k++)
        to[corner + (k >> 1) * 2 * width + (k & 1)] = shades[TILES[4 * found + k]];
    }
  }
  output.paste(tiles, -task.top, -task.left);
});

/** A map as shares of each plane's maximum, for each direction. */
function sharesOf(directions: Image, map: Image, port: string): Image {
  const most = levelsOf(
    map,
    ['t', 'c', 'z'],
    async (within, work) => (await statisticsOf(map, work, { within, finiteOnly: true })).max,
  );
  const shares = mapPixels('a > 0 and most > 0 ? min(a / most, 1) : 0', { a: map, most }, { dtype: 'float64' });
  return repeatedTo(directions.description.shape, shares, port);
}

export const colourMap = defineNode({
  type: 'sli.colour-map',
  title: 'SLI: colour map',
  summary: 'Makes the fibre orientation map: a colour for each direction.',
  help: `With a the direction plus \`offset\` (mirrored by \`reverse\`) and i the inclination, the hue is 2a. \
\`hsv-black\` has the value 1 − i/90°, and \`hsv-white\` that saturation. \`rgb\` is (cos i·|cos a|, cos i·sin a, sin i). \
A direction that is negative or NaN is black.

Two or three direction channels give a picture twice as high and wide, in which each pixel is a tile of its defined \
directions: all A; A B above B A; or A C above B and black.`,
  inputs: {
    image: directionsPort,
    inclination: inclinationPort,
    saturation: {
      type: 'image',
      optional: true,
      help: 'Scales the saturation, as a share of its maximum in the plane',
    },
    value: { type: 'image', optional: true, help: 'Scales the brightness likewise; avg is a good choice' },
  },
  outputs: {
    image: { type: 'image', help: 'The channels red, green and blue, as uint8' },
    legend: { type: 'figure', help: 'The colour of each direction on a disc' },
  },
  params: palette,
  run({ image, inclination, saturation, value }, chosen) {
    const directions = directionsIn(image);
    const { shape } = directions.description;
    const modifiers = [
      inclination && inclinationsOf(directions, inclination),
      saturation && sharesOf(directions, saturation, 'saturation'),
      value && sharesOf(directions, value, 'value'),
    ];
    const sources = [directions, ...modifiers].filter((source) => source !== undefined);
    const scale = shape.c > 1 ? 2 : 1;
    const [y, x] = [shape.y, shape.x].map((length) => ({
      length: scale * length,
      start: (1 / scale - 1) / 2,
      step: 1 / scale,
    }));
    const description = {
      ...reshaped(regridded(directions.description, { y, x }), { c: 3 }),
      dtype: 'uint8',
      kind: 'intensity',
      channels: [{ name: 'red' }, { name: 'green' }, { name: 'blue' }],
    } as const;
    const reading = { rows: scale * directions.reading.rows, order: ['t', 'z', 'y', 'c'] } as const;
    const task = { palette: chosen, count: shape.c, given: modifiers.map(Boolean) };
    const picture = mapRegions(description, reading, kernel, (region) => {
      const [top, left] = [region.y % scale, region.x % scale];
      const under: Region = {
        ...region,
        y: (region.y - top) / scale,
        x: (region.x - left) / scale,
        height: Math.ceil((top + region.height) / scale),
        width: Math.ceil((left + region.width) / scale),
      };
      return {
        reads: sources.flatMap((source) => indices(shape.c).map((c) => [source, { ...under, c }] as const)),
        params: { ...task, part: region.c, top, left },
      };
    });
    return { image: picture, legend: legendOf(chosen, inclination !== undefined) };
  },
});

import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { type Grid, regridded } from '../../engine/data/description.js';
import { bytesOf } from '../../engine/data/dtype.js';
import { stripRows } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { MOST_PLANE_BYTES } from '../../engine/formats/refusals.js';
import { defineNode } from '../../engine/node/define.js';
import { integer, param } from '../../engine/node/params.js';
import { mapRegions, type RegionArgs } from '../../engine/pixels/map-regions.js';

type Offset = readonly [dy: number, dx: number];

/** Along one axis: the stretch of a layer that shows in the output, and where its first pixel starts there. */
interface Placing {
  readonly first: number;
  readonly count: number;
  readonly at: number;
  readonly factor: number;
}

function placingOf(start: number, size: number, offset: number, factor: number, length: number): Placing {
  const first = Math.max(0, Math.floor((start - offset) / factor));
  const end = Math.min(length, Math.ceil((start + size - offset) / factor));
  return { first, count: end - first, at: first * factor + offset - start, factor };
}

const placeLayer = defineKernel(
  import.meta.url,
  'placeLayer',
  ({ inputs, output, y, x }: RegionArgs<{ y: Placing; x: Placing }>) => {
    output.data.fill(0);
    for (const { data, dtype, width, height } of inputs) {
      using line = Block.of(dtype, width * x.factor);
      const wide = line.data;
      for (let row = 0; row < height; row++) {
        for (let i = 0, to = 0; i < width; i++) for (let k = 0; k < x.factor; k++) wide[to++] = data[row * width + i];
        for (let k = 0; k < y.factor; k++) output.paste(line, y.at + row * y.factor + k, x.at);
      }
    }
  },
);

export const subpixelOffset = defineNode({
  type: 'image.subpixel-offset',
  summary: 'Lays out layers along Z that were ablated a fraction of a spot apart.',
  help: `Each pixel is repeated \`factor\` times along X and \`factorY\` times along Y; the pixel size shrinks to match and \
the sample type stays. If the first offset is not \`[0, 0]\`, that is put in front. Layer z is placed at offset number z \
modulo their count, on a canvas of zeros that is larger than a layer by the greatest dy and the greatest dx.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    factor: integer({ default: 2, minimum: 1, help: 'New pixels to each old one along X' }),
    factorY: integer({ minimum: 1, help: 'Along Y; by default factor' }),
    offsets: param(
      {
        type: 'array',
        minItems: 1,
        items: { type: 'array', minItems: 2, maxItems: 2, items: { type: 'integer', minimum: 0 } },
      },
      {
        default: [
          [0, 0],
          [1, 1],
        ],
        help: 'A list of [dy, dx], in the new pixels',
      },
      (offsets: Offset[]): readonly Offset[] => (offsets[0].some((step) => step > 0) ? [[0, 0], ...offsets] : offsets),
    ),
  },
  run({ image }, { factor, factorY = factor, offsets }) {
    const { shape, dtype } = image.description;
    const grid = (length: number, times: number, axis: 0 | 1): Grid => ({
      length: length * times + offsets.reduce((most, offset) => Math.max(most, offset[axis]), 0),
      start: (1 / times - 1) / 2,
      step: 1 / times,
    });
    const description = regridded(image.description, { y: grid(shape.y, factorY, 0), x: grid(shape.x, factor, 1) });
    const { y: height, x: width } = description.shape;
    if (height * width * bytesOf(dtype) > MOST_PLANE_BYTES)
      throw new ScopeflowError(`a plane of ${width} × ${height} pixels is over 2 GiB; lower factor or the offsets`);
    const reading = { rows: stripRows(description.shape), order: image.reading.order };
    return {
      image: mapRegions(description, reading, placeLayer, (region) => {
        const [dy, dx] = offsets[region.z % offsets.length];
        const y = placingOf(region.y, region.height, dy, factorY, shape.y);
        const x = placingOf(region.x, region.width, dx, factor, shape.x);
        const part = { ...region, y: y.first, height: y.count, x: x.first, width: x.count };
        return { reads: y.count > 0 && x.count > 0 ? [[image, part]] : [], params: { y, x } };
      }),
    };
  },
});

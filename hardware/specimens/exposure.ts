import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { describe, type Description } from '../../engine/data/description.js';
import { type Image, planeByPlane, type Region } from '../../engine/data/image.js';
import { Random } from '../../engine/math/random.js';
import { bandedImage, filled } from '../../engine/pixels/bands.js';
import { READ_NOISE, SATURATION, vignette } from './detector.js';
import { SPECIMENS, type SpecimenName } from './index.js';
import type { Field, View } from './specimen.js';

/** A specimen as a camera records it. */
export interface Exposure {
  readonly specimen: SpecimenName;
  readonly field: Field;
  /** The share of the light that is lost in the corners. */
  readonly shading: number;
  /** 1 is a real camera's; 0 is none. */
  readonly noise: number;
}

type StripArgs = Exposure & { region: Region; output: Block };

function viewOf(field: Field, { t, z, y, height }: Region): View {
  const { pixelSize, drift } = field;
  return {
    ...field,
    x: field.x - drift[t].x * pixelSize,
    y: field.y + (y - drift[t].y) * pixelSize,
    z: field.z + z * field.pixelSizeZ,
    azimuth: (360 * z) / field.planes,
    height,
  };
}

const exposeStrip = defineKernel(
  import.meta.url,
  'exposeStrip',
  ({ specimen, field, shading, noise, region, output }: StripArgs) => {
    const { width, height, data } = output;
    using light = Block.of('float32', width, height);
    SPECIMENS[specimen].shine(light.data, viewOf(field, region), region.c);
    for (let row = 0; row < height; row++) {
      const random = new Random(field.seed, region.t, region.c, region.z, region.y + row);
      const down = (region.y + row + 0.5) / field.height;
      for (let x = 0, i = row * width; x < width; x++, i++) {
        const mean = light.data[i] * vignette(shading, (x + 0.5) / width, down);
        const error = noise === 0 ? 0 : noise * (random.poisson(mean) - mean + READ_NOISE * random.normal());
        data[i] = Math.min(Math.max(Math.round(mean + error), 0), SATURATION);
      }
    }
  },
);

const outlineStrip = defineKernel(import.meta.url, 'outlineStrip', ({ specimen, field, region, output }: StripArgs) =>
  SPECIMENS[specimen].outline(output.data as Uint32Array, viewOf(field, region), field),
);

/** The recorded image and the true objects, each made strip by strip when it is read. */
export function exposed(exposure: Exposure, timeStep: number): { image: Image; labels: Image } {
  const { planes, height, width, drift, pixelSize, pixelSizeZ } = exposure.field;
  const channels = SPECIMENS[exposure.specimen].channels.map((name) => ({ name }));
  const isDeep = SPECIMENS[exposure.specimen].angles === undefined;
  const shape = { t: drift.length, z: planes, y: height, x: width };
  const calibration = {
    pixelSize: { x: pixelSize, y: pixelSize, z: isDeep && planes > 1 ? pixelSizeZ : null },
    timeStep: shape.t > 1 ? timeStep : null,
  };
  const madeBy = (kernel: typeof exposeStrip, description: Description): Image =>
    bandedImage(description, planeByPlane(description.shape), (region, work) =>
      filled(description.dtype, region, (output) => work.compute(kernel, { ...exposure, region, output })),
    );
  return {
    image: madeBy(
      exposeStrip,
      describe({ ...calibration, shape: { ...shape, c: channels.length }, dtype: 'uint16', channels }),
    ),
    labels: madeBy(
      outlineStrip,
      describe({ ...calibration, shape: { ...shape, z: isDeep ? planes : 1 }, dtype: 'uint32', kind: 'labels' }),
    ),
  };
}

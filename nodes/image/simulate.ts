import { indices } from '../../engine/compute/concurrency.js';
import { tableOfRows } from '../../engine/data/table.js';
import { Random } from '../../engine/math/random.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, integer, number } from '../../engine/node/params.js';
import { exposed } from '../../hardware/specimens/exposure.js';
import { SPECIMENS, type SpecimenName } from '../../hardware/specimens/index.js';
import type { Field } from '../../hardware/specimens/specimen.js';

const [PIXEL_SIZE, PIXEL_SIZE_Z, TIME_STEP] = [0.5, 1, 1];
const LONGEST_AXIS = 2 ** 20;

/** A steady creep with a random walk on top, each of about `step` pixels a frame. */
function driftOf(seed: number, frames: number, step: number): Field['drift'] {
  const random = new Random(seed);
  const heading = random.between(0, 2 * Math.PI);
  const stride = (creep: number): number => (step * (creep + random.normal() / Math.SQRT2)) / Math.SQRT2;
  const drift = [{ y: 0, x: 0 }];
  for (const t of indices(frames - 1))
    drift.push({ y: drift[t].y + stride(Math.sin(heading)), x: drift[t].x + stride(Math.cos(heading)) });
  return drift;
}

export const simulate = defineNode({
  type: 'image.simulate',
  summary: 'Makes a seeded specimen with shading, drift and camera noise, and its ground truth.',
  help: `\`cells\` is a monolayer in two partly colocalised channels: \`nuclei\`, with bright foci, and \`spots\`, of which half lie
on those foci. Pixels are 0.5 µm, planes 1 µm and time points 1 s apart. The same seed gives the same pixels. They are made as
they are read, so the image may be of any size.

\`fibres\` is a section in scattered light, for the \`sli\` nodes: straight bundles in three directions about 60° apart, which
cross in twos and threes. Its planes are the angles of the light. A label stands for the bundles that cover a pixel, and the
table gives each label's \`count\` of them and their true directions.`,
  outputs: {
    image: 'image',
    labels: { type: 'labels', help: 'The true objects. A number is the same at every time point; numbers have gaps' },
    table: { type: 'table', help: 'For each time point, the objects whose centre is in the field' },
    shifts: { type: 'table', help: 'What undoes the drift, as align.stack would give it' },
  },
  params: {
    specimen: choice(Object.keys(SPECIMENS) as SpecimenName[], { default: 'cells', help: 'What to look at' }),
    width: integer({ default: 512, minimum: 1, maximum: LONGEST_AXIS, unit: 'px', help: 'Along X' }),
    height: integer({ default: 512, minimum: 1, maximum: LONGEST_AXIS, unit: 'px', help: 'Along Y' }),
    planes: integer({
      minimum: 1,
      maximum: LONGEST_AXIS,
      help: 'Along Z, centred on the specimen; by default 1, or 24 angles for fibres',
    }),
    frames: integer({ default: 1, minimum: 1, maximum: LONGEST_AXIS, help: 'Along T' }),
    seed: integer({ default: 0, help: 'Chooses the specimen, the drift and the noise' }),
    shading: number({
      default: 0.3,
      minimum: 0,
      maximum: 1,
      help: 'The share of the light that is lost in the corners',
    }),
    drift: number({
      default: 1.5,
      minimum: 0,
      maximum: 1000,
      unit: 'px',
      help: 'The typical step between time points',
    }),
    noise: number({ default: 1, minimum: 0, help: 'Scales the photon and read noise; 1 is a real camera' }),
  },
  run(_, { specimen, width, height, frames, seed, shading, drift: step, noise, ...given }) {
    const planes = given.planes ?? SPECIMENS[specimen].angles ?? 1;
    const drift = driftOf(seed, frames, step);
    const origin = { x: 0, y: 0, z: (-(planes - 1) / 2) * PIXEL_SIZE_Z };
    const field = { ...origin, seed, width, height, planes, drift, pixelSize: PIXEL_SIZE, pixelSizeZ: PIXEL_SIZE_Z };
    const rows = drift.map(({ y, x }, t) => ({ t, dz: 0, dy: 0 - y, dx: 0 - x }));
    return {
      ...exposed({ specimen, field, shading, noise }, TIME_STEP),
      table: () => SPECIMENS[specimen].truth(field),
      shifts: tableOfRows(['t', 'dz', 'dy', 'dx'], rows, { dz: 'px', dy: 'px', dx: 'px' }),
    };
  },
});

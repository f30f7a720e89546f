import type { Block } from '../../engine/compute/block.js';
import type { Work } from '../../engine/compute/work.js';
import { describe, type Description } from '../../engine/data/description.js';
import { type Image, PLANE_BY_PLANE, wholePlane } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { tidy } from '../../engine/math/decimals.js';
import { oriented } from '../../engine/pixels/orient.js';
import type { CameraSetup } from '../devices/camera.js';
import type { Position } from '../devices/stage.js';
import type { Optics, Rig, RigCamera } from '../rig/rig.js';

export type Binning = CameraSetup['binning'];

export function cameraOf({ camera }: Rig): RigCamera {
  if (camera) return camera;
  throw new ScopeflowError('the rig has no "camera"; add that part to the rig file');
}

/** What the turned frames are like that are taken at a position. */
export function describeFrame(rig: Rig, optics: Optics, binning: Binning, { x, y, z }: Position): Description {
  const camera = cameraOf(rig);
  const [width, height] = [camera.width, camera.height].map((length) => Math.floor(length / binning));
  const sensorPixel = rig.zoom?.zooms.get(optics.zoom)?.pixelSize;
  const size = sensorPixel === undefined ? null : sensorPixel * binning;
  const edge = (centre: number | undefined, pixels: number): number | null =>
    centre === undefined || size === null ? null : tidy(centre - (size * (pixels - 1)) / 2);
  const excitation = /^(\d{3,4}) ?nm/.exec(optics.laser)?.[1];
  return describe({
    shape: { y: height, x: width },
    dtype: 'uint16',
    pixelSize: { x: size, y: size, z: null },
    position: { x: edge(x, width), y: edge(y, height), z: z ?? null },
    channels: [
      {
        name: optics.laser || undefined,
        exposure: optics.exposure,
        ...(excitation && { excitation: Number(excitation) }),
      },
    ],
  });
}

/** An image of one plane over a block, which must be held for as long as the image is read. */
function imageOver(block: Block): Image {
  return {
    description: describe({ shape: { y: block.height, x: block.width }, dtype: block.dtype }),
    reading: { rows: block.height, order: PLANE_BY_PLANE, cheap: true },
    read: ({ y, x, height, width }) => Promise.resolve(block.crop(y, x, height, width)),
  };
}

/** A frame as the camera gave it, turned as the rig says. The caller releases both. */
export function upright(frame: Block<'uint16'>, rig: Rig, work: Work): Promise<Block<'uint16'>> {
  const image = oriented(imageOver(frame), { ...cameraOf(rig), flipZ: false });
  return image.read(wholePlane(image.description.shape, { t: 0, c: 0, z: 0 }), work) as Promise<Block<'uint16'>>;
}

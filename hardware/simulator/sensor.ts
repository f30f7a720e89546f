import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { Random } from '../../engine/math/random.js';
import { turnOf } from '../../engine/pixels/orient.js';
import type { RigCamera } from '../rig/rig.js';
import { READ_NOISE, SATURATION } from '../specimens/detector.js';
import { type Scene, shine } from './optics.js';

/** In counts. */
const BASELINE = 100;

interface Shot {
  readonly scene: Scene;
  readonly mount: Pick<RigCamera, 'rotate' | 'flipX' | 'flipY'>;
  readonly binning: number;
  /** Counts the camera's frames, so that each has noise of its own. */
  readonly serial: number;
  readonly output: Block;
}

/** Records a scene as a camera on its mount does: the frame is upright only once it has been turned. */
export const recordScene = defineKernel(
  import.meta.url,
  'recordScene',
  ({ scene, mount, binning, serial, output }: Shot) => {
    using light = Block.of('float32', scene.width, scene.height);
    shine(light.data, scene);
    const { isTurned, reversesY, reversesX } = turnOf(mount);
    const [width, height] = isTurned ? [output.height, output.width] : [output.width, output.height];
    const random = new Random(scene.seed, -1, serial);
    for (let y = 0; y < height; y++) {
      const row = reversesY ? height - 1 - y : y;
      for (let x = 0; x < width; x++) {
        // A sum of Poisson draws is one draw of the sum.
        let mean = 0;
        for (let i = 0; i < binning; i++)
          for (let j = 0; j < binning; j++) mean += light.data[(y * binning + i) * scene.width + x * binning + j];
        const count = (mean > 0 ? random.poisson(mean) : 0) + BASELINE + READ_NOISE * random.normal();
        const column = reversesX ? width - 1 - x : x;
        output.data[isTurned ? column * height + row : row * width + column] = Math.min(Math.round(count), SATURATION);
      }
    }
  },
  { slow: true },
);

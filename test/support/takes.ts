// Stacks to record, whose every pixel is known. Child processes use this too.
import { Block } from '../../engine/compute/block.js';
import { describe } from '../../engine/data/description.js';
import type { Recording, Take } from '../../hardware/recording/recorder.js';

/** Beyond 32767 too, since BigDataViewer stores the bits as signed. */
export const pixelAt = (z: number, index: number) => (index * 37 + z * 9973 + 1) % 65536;

/** The same in Python: `planes(count, height, width)`. */
export const PYTHON_PLANES = `
import numpy as np
def planes(count, height, width):
    z, index = np.ogrid[:count, :height * width]
    return ((index * 37 + z * 9973 + 1) % 65536).astype('uint16').reshape(count, height, width)
`;

export function takeAt(path: string, shape: { z: number; y: number; x: number }, keys = {}): Take {
  const description = describe({
    shape,
    dtype: 'uint16',
    pixelSize: { x: 2.5, y: 2.5, z: 5 },
    position: { x: -100, y: 40, z: 10 },
    channels: [{ name: '488 nm', exposure: 0.02 }],
    metadata: { Laser: '488 nm', Status: 'running' },
  });
  return { path, name: 'stack', keys, description };
}

export function appendPlane(recording: Recording, { description: { shape } }: Take, z: number): Promise<void> {
  using frame = Block.of('uint16', shape.x, shape.y);
  for (let index = 0; index < frame.length; index++) frame.data[index] = pixelAt(z, index);
  return recording.append(frame, z / 4);
}

export const pixelsOfPlanes = (planes: number, { description: { shape } }: Take) =>
  Array.from({ length: planes * shape.y * shape.x }, (_, index) =>
    pixelAt(Math.floor(index / shape.y / shape.x), index % (shape.y * shape.x)),
  );

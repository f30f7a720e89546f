import { ARRAY_OF, type Samples } from '../../../engine/data/dtype.js';
import type { ImageFacts } from '../../protocol/graphs.js';
import type { TileRequest } from '../../protocol/previews.js';

/** Where a picture gets its pixels. */
export interface PixelSource {
  /** Changes whenever the pixels could. */
  readonly id: string;
  readonly facts: ImageFacts;
  /** `height` × `width` samples, row by row. */
  read(tile: TileRequest, signal: AbortSignal): Promise<Samples>;
}

/** Where a picture gets the points that it marks. */
export interface SpotSource {
  readonly id: string;
  /** Pairs of x and y, in pixels. An axis that is left out is not looked at. */
  read(plane: { t?: number; z?: number }, signal: AbortSignal): Promise<Float32Array>;
}

/** The bytes of a message as samples. */
export function samplesIn(bytes: Uint8Array, dtype: ImageFacts['dtype']): Samples {
  const Kind = ARRAY_OF[dtype];
  return new Kind(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / Kind.BYTES_PER_ELEMENT);
}

let frames = 0;

/** One plane that the page holds already, such as a live frame. Zoomed out, it shows the first pixel of each block. */
export function frameSource(facts: ImageFacts, samples: Samples): PixelSource {
  const read: PixelSource['read'] = ({ y, x, height, width, step }) => {
    const tile = new ARRAY_OF[facts.dtype](height * width);
    for (let row = 0; row < height; row++) {
      const start = ((y + row) * facts.shape.x + x) * step;
      for (let column = 0; column < width; column++) tile[row * width + column] = samples[start + column * step];
    }
    return Promise.resolve(tile);
  };
  return { id: `frame ${frames++}`, facts, read };
}

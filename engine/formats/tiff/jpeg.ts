import { corrupt } from '../refusals.js';
import type { Coding } from './decode.js';
import { viewOf } from './directory.js';

/** The frame that a JPEG stream declares. */
function frameOf(stream: Uint8Array): { height: number; width: number; samples: number } | undefined {
  const view = viewOf(stream);
  for (let at = 2; at + 10 <= stream.length && stream[at] === 0xff;) {
    const marker = stream[at + 1];
    if (marker >= 0xc0 && marker <= 0xc2)
      return { height: view.getUint16(at + 5), width: view.getUint16(at + 7), samples: stream[at + 9] };
    at += marker === 0xff ? 1 : 2 + view.getUint16(at + 2);
  }
  return undefined;
}

function toRgb(pixels: Uint8ClampedArray): void {
  for (let i = 0; i < pixels.length; i += 3) {
    const [luma, blue, red] = [pixels[i], pixels[i + 1] - 128, pixels[i + 2] - 128];
    pixels[i] = luma + 1.402 * red;
    pixels[i + 1] = luma - 0.344136 * blue - 0.714136 * red;
    pixels[i + 2] = luma + 1.772 * blue;
  }
}

/** The samples of a JPEG strip or tile. */
export async function decodeJpeg(stream: Uint8Array, coding: Coding): Promise<Uint8Array> {
  const frame = frameOf(stream);
  if (frame?.width !== coding.width || frame.samples !== coding.samples || frame.height > coding.height + 16)
    throw corrupt('a JPEG block does not have the size of its strip or tile');
  const { getDecoder } = await import('geotiff');
  const decoder = await getDecoder(7, { JPEGTables: coding.jpegTables } as never);
  const pixels = new Uint8ClampedArray(await decoder.decodeBlock(new Uint8Array(stream).buffer));
  if (coding.isYCbCr && coding.samples === 3) toRgb(pixels);
  return new Uint8Array(pixels.buffer);
}

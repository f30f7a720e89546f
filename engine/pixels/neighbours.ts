import { bytesOf } from '../data/dtype.js';
import type { Image, Order, Reading, Region } from '../data/image.js';
import type { Shape } from '../data/description.js';
import { cacheOwner } from './bands.js';

/** With Z fastest, the strips that neighbouring planes share are still cached, however large the planes. */
export const ALONG_Z: Order = ['t', 'c', 'y', 'z'];

/** The strips of one window along Z take at most this much of the cache, unless their halos force more. */
const WINDOW_BYTES = 32e6;

/** How to read for a filter that reaches `z` planes and `y` rows to either side of a pixel. */
export function withNeighbours(image: Image, reach: { z: number; y: number }): { source: Image; reading: Reading } {
  const { shape, dtype } = image.description;
  const planes = Math.min(2 * reach.z + 1, shape.z);
  // Halos are read and filtered twice, so strips are kept several times as tall.
  const least = Math.max(4 * reach.y, 1);
  const { rows, order } = image.reading;
  if (planes === 1)
    return { source: image, reading: { rows: Math.min(rows * Math.ceil(least / rows), shape.y), order } };

  const fitting = Math.floor(WINDOW_BYTES / (planes * shape.x * bytesOf(dtype)));
  const owner = cacheOwner();
  const source: Image = {
    description: image.description,
    reading: image.reading,
    async read(region, work) {
      const { t, c, z, y, x, height, width } = region;
      const key = owner + [t, c, z, y, x, height, width].join();
      return (await work.cached(key, async () => [await image.read(region, work)]))[0];
    },
  };
  return { source, reading: { rows: Math.min(Math.max(Math.min(rows, fitting), least), shape.y), order: ALONG_Z } };
}

/** A region with as much of a margin as lies in the image. */
export function grown(region: Region, margin: number, shape: Shape): Region {
  const [y, x] = [Math.max(region.y - margin, 0), Math.max(region.x - margin, 0)];
  const height = Math.min(region.y + region.height + margin, shape.y) - y;
  return { ...region, y, x, height, width: Math.min(region.x + region.width + margin, shape.x) - x };
}

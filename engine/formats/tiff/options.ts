import { ScopeflowError } from '../../errors.js';
import type { WriteOptions } from '../format.js';

export function checkTiffOptions({ tile, imagej, compression, pyramid, bigtiff }: WriteOptions): void {
  if (tile !== undefined && tile % 16 !== 0)
    throw new ScopeflowError(
      `in TIFF, tile must be a multiple of 16, but is ${tile}; try ${Math.ceil(tile / 16) * 16}`,
    );
  const asked = {
    compression: !['auto', 'none'].includes(compression),
    tile: tile !== undefined,
    pyramid: pyramid !== 1,
    bigtiff: bigtiff === true,
  };
  const clash = Object.entries(asked).find(([, isAsked]) => isAsked)?.[0];
  if (imagej && clash)
    throw new ScopeflowError(`an ImageJ hyperstack is plain, uncompressed TIFF; leave ${clash} out, or imagej`);
}

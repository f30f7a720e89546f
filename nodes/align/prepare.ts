import { exactFloat, type FloatType, isFloat } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { rereadable } from '../../engine/pixels/bands.js';
import { binned } from '../../engine/pixels/bin.js';
import { gaussianBlurred } from '../../engine/pixels/convolve.js';
import { levelsOf } from '../../engine/pixels/levels.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import type { Per } from '../../engine/pixels/parts.js';
import { statisticsOf } from '../../engine/pixels/statistics.js';

/** Up to this many pixels a frame, float64 costs next to nothing. */
const SMALL_FRAME = 256 * 256;

interface Preparation {
  readonly per: Per;
  readonly threshold?: number;
  readonly binning: number;
  readonly smooth: number;
  readonly whiten: boolean;
  /** The frames are known to hold neither NaN nor an infinity. */
  readonly isFinite?: boolean;
}

function withoutGaps(image: Image, per: Per): Image {
  const { dtype } = image.description;
  if (!isFloat(dtype)) return image;
  const source = rereadable(image);
  const mean = levelsOf(source, per === 'plane' ? ['t', 'z'] : ['t'], async (within, work) => {
    return (await statisticsOf(source, work, { within, finiteOnly: true })).mean;
  });
  return mapPixels('a - a == 0 ? a : mean', { a: source, mean }, { dtype });
}

/** The frames as they are compared, and the precision to compare them in. */
export function prepared(
  channel: Image,
  { per, threshold, binning, smooth, whiten, isFinite }: Preparation,
): { frames: Image; precision: FloatType } {
  const { shape, dtype } = channel.description;
  const lengths = [per === 'volume' ? shape.z : 1, shape.y, shape.x];
  const [z, y, x] = lengths.map((length) => (length > 1 ? binning : 1));
  const shortest = Math.min(...lengths.filter((length) => length > 1));
  if (binning > shortest)
    throw new ScopeflowError(`binning is ${binning}, but the frames have an axis of only ${shortest}; lower it`);
  // Whitening would raise the rounding noise of float32 to the strength of the signal.
  const isSmall = (lengths[0] * shape.y * shape.x) / (z * y * x) <= SMALL_FRAME;
  const precision = whiten || isSmall ? 'float64' : 'float32';
  const between = exactFloat(dtype, precision);

  let frames = isFinite ? channel : withoutGaps(channel, per);
  if (threshold !== undefined) frames = mapPixels('a < threshold ? 0 : a', { a: frames, threshold }, { dtype });
  if (binning > 1) frames = binned(frames, { z, y, x }, 'mean', between);
  if (smooth > 0)
    frames = gaussianBlurred(frames, { z: per === 'volume' ? smooth : 0, y: smooth, x: smooth }, 'nearest', between);
  return { frames, precision };
}

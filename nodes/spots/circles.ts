import type { Figure } from '../../engine/data/figure.js';
import type { Image } from '../../engine/data/image.js';
import { painted } from '../../engine/figure/paint.js';
import { pictureFigure } from '../../engine/figure/picture.js';
import { rings } from '../../engine/figure/rings.js';
import { planeIn } from '../../engine/figure/view.js';

/** Circles on the maximum projection of the first volume. */
export function spotsFigure(image: Image, spots: readonly { y: number; x: number }[], fwhm: number): Figure {
  const layers = [{ name: '', plane: planeIn(image, { t: 0, c: 0 }) }];
  const title = spots.length === 1 ? '1 spot' : `${spots.length} spots`;
  return pictureFigure(
    async (work, side) => ({
      ...(await painted(layers, { colourBar: false }, side, work)),
      pixelSize: image.description.pixelSize,
      title,
      marks: (frame) => rings(spots, '#ffd600', frame, 1.3 * fwhm),
    }),
    title,
  );
}

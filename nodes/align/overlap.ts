import { exactFloat } from '../../engine/data/dtype.js';
import type { Figure } from '../../engine/data/figure.js';
import type { Image } from '../../engine/data/image.js';
import { tableOfRows } from '../../engine/data/table.js';
import { painted } from '../../engine/figure/paint.js';
import { pictureFigure } from '../../engine/figure/picture.js';
import { planeIn } from '../../engine/figure/view.js';
import { withType } from '../../engine/pixels/map-pixels.js';
import { movedBy } from './moving.js';

/** The first plane of a reference in magenta, and that of an image in green after its shift. */
export function overlapFigure(
  reference: Image,
  image: Image,
  shift: Readonly<Record<'dz' | 'dy' | 'dx' | 'correlation', number>>,
): Figure {
  const [fixed, moving] = [reference, image].map((each) => planeIn(each, { t: 0, c: 0 }));
  // The margin is NaN, so that it does not count for the limits of the colours.
  const floats = withType(moving, exactFloat(moving.description.dtype));
  const aligned = movedBy(floats, tableOfRows(['dy', 'dx'], [shift]), {
    trim: 'same',
    fill: NaN,
    interpolation: 'cubic',
  });
  const layers = [
    { name: 'aligned', plane: aligned },
    { name: 'reference', plane: fixed },
  ];
  const title = (['dz', 'dy', 'dx', 'correlation'] as const)
    .map((name) => `${name} ${shift[name].toFixed(2).replace('-', '−')}`)
    .join(', ');
  const { pixelSize } = reference.description;
  return pictureFigure(
    async (work, side) => ({ ...(await painted(layers, { colourBar: false }, side, work)), pixelSize, title }),
    title,
  );
}

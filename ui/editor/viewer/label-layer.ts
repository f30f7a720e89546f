import type { Samples } from '../../../engine/data/dtype.js';
import type { Frame, Plane } from './image-layer.js';
import { packedColourOf } from './paint.js';
import type { PixelSource } from './source.js';
import { type Cell, cellsIn, placeOf, type Point, type Size, sizeOf } from './viewport.js';

const OUTLINE = 0xff000000;
const TINT = 0x26000000;
/** The yellow of a mask, in the order of a canvas's bytes. */
const MASK = 0x00d6ff;

/** Spreads a tile's labels over the pixels of the canvas that it covers. */
function spread(labels: Uint32Array, screen: Size, place: Point & Size, cell: Cell, samples: Samples): void {
  const [left, right] = [Math.max(place.x, 0), Math.min(place.x + place.width, screen.width)];
  const columns = Int32Array.from(
    { length: Math.max(right - left, 0) },
    (_, index) => ((left + index + 0.5 - place.x) / place.width) * cell.width,
  );
  for (let y = Math.max(place.y, 0); y < Math.min(place.y + place.height, screen.height); y++) {
    const row = Math.floor(((y + 0.5 - place.y) / place.height) * cell.height) * cell.width;
    const start = y * screen.width + left;
    for (let index = 0; index < columns.length; index++) labels[start + index] = samples[row + columns[index]];
  }
}

/** Objects as outlines with a faint tint. They are found on the screen's own pixels, and so are thin at any zoom. */
export class LabelLayer {
  readonly #canvas = document.createElement('canvas');
  #content?: string;

  /** Returns whether everything is there. */
  draw({ context, view, density, tiles }: Frame, source: PixelSource, plane: Plane & { c: number }): boolean {
    const size = sizeOf(source.facts);
    const cells = cellsIn(view, size, density);
    const held = cells.map((cell) => tiles.get(source, { ...cell, ...plane }));
    const { width, height } = context.canvas;
    const content = JSON.stringify([source.id, plane, view, density, held.map(Boolean)]);
    if (content !== this.#content) {
      const labels = new Uint32Array(width * height);
      cells.forEach((cell, index) => {
        if (held[index]) spread(labels, { width, height }, placeOf(cell, view, size, density), cell, held[index]);
      });
      this.#outline(labels, width, height, Math.round(density), source.facts.kind === 'mask');
      this.#content = content;
    }
    context.drawImage(this.#canvas, 0, 0);
    return !held.includes(undefined);
  }

  #outline(labels: Uint32Array, width: number, height: number, thickness: number, isMask: boolean): void {
    const image = new ImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    const reach = Math.max(thickness, 1);
    let [last, colour] = [0, 0];
    for (let y = 0; y < height; y++) {
      const [up, down] = [Math.min(reach, y) * width, Math.min(reach, height - 1 - y) * width];
      for (let x = 0, i = y * width; x < width; x++, i++) {
        const label = labels[i];
        if (label === 0) continue;
        if (label !== last) colour = isMask ? MASK : packedColourOf(label);
        last = label;
        const isInside =
          labels[i - up] === label &&
          labels[i + down] === label &&
          labels[i - Math.min(reach, x)] === label &&
          labels[i + Math.min(reach, width - 1 - x)] === label;
        pixels[i] = colour | (isInside ? TINT : OUTLINE);
      }
    }
    Object.assign(this.#canvas, { width, height });
    this.#canvas.getContext('2d')?.putImageData(image, 0, 0);
  }
}

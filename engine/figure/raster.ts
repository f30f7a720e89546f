import { encodePng } from '../formats/png/encode.js';
import type { Rgb } from './colours.js';
import { element } from './svg.js';

/** Pixels row after row, as red, green and blue; or with a fourth byte for opacity. */
export interface Raster {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array | Uint8ClampedArray;
}

export function rasterOf(width: number, height: number, colourAt: (index: number) => Rgb): Raster {
  const data = new Uint8Array(3 * width * height);
  for (let index = 0; index < width * height; index++) {
    const rgb = colourAt(index);
    data[3 * index] = rgb[0];
    data[3 * index + 1] = rgb[1];
    data[3 * index + 2] = rgb[2];
  }
  return { width, height, data };
}

const channelsOf = ({ width, height, data }: Raster): number => data.length / (width * height);

function enlarged(raster: Raster, across: number, down: number): Raster {
  if (across === 1 && down === 1) return raster;
  const [width, height, channels] = [raster.width * across, raster.height * down, channelsOf(raster)];
  const [data, line] = [new Uint8Array(width * height * channels), width * channels];
  for (let row = 0; row < raster.height; row++) {
    const start = row * down * line;
    for (let column = 0; column < width; column++) {
      const from = (row * raster.width + Math.floor(column / across)) * channels;
      for (let part = 0; part < channels; part++) data[start + column * channels + part] = raster.data[from + part];
    }
    for (let copy = 1; copy < down; copy++) data.copyWithin(start + copy * line, start, start + line);
  }
  return { width, height, data };
}

/** A raster stretched over a box at (0, 0). Large pixels are repeated, since many viewers blur whatever they are told. */
export function embedded(raster: Raster, width: number, height: number): string {
  const large = enlarged(raster, Math.ceil(width / raster.width), Math.ceil(height / raster.height));
  const png = encodePng(large.data, large.width, large.height);
  return element('image', {
    width,
    height,
    preserveAspectRatio: 'none',
    'image-rendering': large === raster ? undefined : 'optimizeSpeed',
    'xlink:href': `data:image/png;base64,${png.toString('base64')}`,
  });
}

/** A clear sheet for more marks than a viewer could draw as shapes. Its cost in the file does not grow with them. */
export class Canvas {
  readonly #raster: Raster;

  constructor(
    private readonly width: number,
    private readonly height: number,
    private readonly density: number,
  ) {
    const [columns, rows] = [Math.ceil(width * density), Math.ceil(height * density)];
    this.#raster = { width: columns, height: rows, data: new Uint8ClampedArray(4 * columns * rows) };
  }

  dot(x: number, y: number, radius: number, rgb: Rgb, opacity: number): void {
    const { density } = this;
    const [cx, cy, reach] = [x * density - 0.5, y * density - 0.5, radius * density + 0.5];
    for (let row = Math.ceil(cy - reach); row <= cy + reach; row++) {
      for (let column = Math.ceil(cx - reach); column <= cx + reach; column++) {
        const cover = reach - Math.sqrt((column - cx) * (column - cx) + (row - cy) * (row - cy));
        if (cover > 0) this.#blend(column, row, rgb, opacity * Math.min(cover, 1));
      }
    }
  }

  /** A hairline. */
  line(x0: number, y0: number, x1: number, y1: number, rgb: Rgb, opacity: number): void {
    const { density } = this;
    const steps = Math.ceil(Math.max(Math.abs(x1 - x0), Math.abs(y1 - y0)) * density) || 1;
    const [dx, dy] = [((x1 - x0) * density) / steps, ((y1 - y0) * density) / steps];
    for (let step = 0; step < steps; step++)
      this.#blend(Math.floor(x0 * density + step * dx), Math.floor(y0 * density + step * dy), rgb, opacity);
  }

  markup(): string {
    return embedded(this.#raster, this.width, this.height);
  }

  #blend(column: number, row: number, rgb: Rgb, opacity: number): void {
    const { width, height, data } = this.#raster;
    if (column < 0 || row < 0 || column >= width || row >= height) return;
    const at = 4 * (row * width + column);
    const total = opacity + (data[at + 3] / 255) * (1 - opacity);
    const share = opacity / total;
    data[at] += (rgb[0] - data[at]) * share;
    data[at + 1] += (rgb[1] - data[at + 1]) * share;
    data[at + 2] += (rgb[2] - data[at + 2]) * share;
    data[at + 3] = 255 * total;
  }
}

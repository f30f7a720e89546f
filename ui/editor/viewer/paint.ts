import type { Samples } from '../../../engine/data/dtype.js';
import { labelColour, rgbOf } from '../../../engine/figure/colours.js';
import type { Limits } from './contrast.js';

/** How one channel is shown. */
export interface Ink {
  /** `#rrggbb` */
  readonly colour: string;
  readonly limits: Limits;
}

const OPAQUE = 0xff000000;
const MOST_COLOURS = 2 ** 16;
const colours = new Map<number, number>();

/** A label's colour, as in figures, in the order of a canvas's bytes and without alpha. */
export function packedColourOf(label: number): number {
  let packed = colours.get(label);
  if (packed === undefined) {
    const [red, green, blue] = labelColour(label);
    if (colours.size > MOST_COLOURS) colours.clear();
    colours.set(label, (packed = red | (green << 8) | (blue << 16)));
  }
  return packed;
}

export function paintLabels({ data }: ImageData, labels: Samples): void {
  const pixels = new Uint32Array(data.buffer);
  let [last, colour] = [0, 0];
  for (let i = 0; i < labels.length; i++) {
    if (labels[i] !== last) colour = (last = labels[i]) === 0 ? 0 : packedColourOf(last);
    pixels[i] = OPAQUE | colour;
  }
}

/** Adds up the channels' colours. NaN is black. */
export function paintChannels({ data }: ImageData, channels: readonly Samples[], inks: readonly Ink[]): void {
  const pixels = new Uint32Array(data.buffer);
  if (channels.length === 0) pixels.fill(OPAQUE);
  channels.forEach((samples, index) => {
    const { colour, limits } = inks[index];
    const [red, green, blue] = rgbOf(colour).map((part) => part / 255);
    const shades = Uint32Array.from({ length: 256 }, (_, level) => {
      const [r, g, b] = [red, green, blue].map((part) => Math.round(part * level));
      return OPAQUE | r | (g << 8) | (b << 16);
    });
    const low = limits[0];
    const scale = 255 / (limits[1] - low || Number.MIN_VALUE);
    for (let i = 0; i < samples.length; i++) {
      const level = (samples[i] - low) * scale + 0.5;
      const shade = shades[level >= 255 ? 255 : level > 0 ? level | 0 : 0];
      if (index === 0) {
        pixels[i] = shade;
      } else {
        data[4 * i] += shade & 255;
        data[4 * i + 1] += (shade >> 8) & 255;
        data[4 * i + 2] += (shade >> 16) & 255;
      }
    }
  });
}

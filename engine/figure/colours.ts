import {
  interpolateCividis,
  interpolateInferno,
  interpolateMagma,
  interpolatePlasma,
  interpolateRdBu,
  interpolateViridis,
} from 'd3-scale-chromatic';

/** Red, green and blue, from 0 to 255. */
export type Rgb = readonly [number, number, number];

/** The colours for 0 to 255, three bytes each. */
export type ColourMap = Uint8Array;

/** Okabe and Ito's colours, which colour-blind readers can tell apart; their yellow is too faint on white. */
const SERIES = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000', '#8c8c8c'];
export const SERIES_COUNT = SERIES.length;
export const seriesColour = (index: number): string => SERIES[index % SERIES.length];

/** From `#rrggbb` or `rgb(r, g, b)`. */
export function rgbOf(css: string): Rgb {
  const parts = css.startsWith('#')
    ? css.match(/\w\w/g)?.map((pair) => parseInt(pair, 16))
    : css.match(/\d+/g)?.map(Number);
  return parts as unknown as Rgb;
}

export const cssOf = (rgb: Iterable<number>): string =>
  `#${Array.from(rgb, (part) => Math.round(part).toString(16).padStart(2, '0')).join('')}`;

const fromBlack =
  (...rgb: Rgb) =>
  (share: number): string =>
    cssOf(rgb.map((part) => part * share));

const MAPS = {
  grey: fromBlack(255, 255, 255),
  gray: fromBlack(255, 255, 255),
  viridis: interpolateViridis,
  magma: interpolateMagma,
  inferno: interpolateInferno,
  plasma: interpolatePlasma,
  cividis: interpolateCividis,
  'blue-red': (share: number): string => interpolateRdBu(1 - share),
  green: fromBlack(0, 255, 0),
  magenta: fromBlack(255, 0, 255),
  cyan: fromBlack(0, 255, 255),
  yellow: fromBlack(255, 255, 0),
  red: fromBlack(255, 0, 0),
  blue: fromBlack(0, 0, 255),
};

export type ColourMapName = keyof typeof MAPS;
export const COLOUR_MAPS = Object.keys(MAPS) as ColourMapName[];

/** A map by its name, or one from black to a colour. */
export function colourMap(name: ColourMapName | Rgb): ColourMap {
  const colourAt = typeof name === 'string' ? MAPS[name] : fromBlack(...name);
  return Uint8Array.from(Array.from({ length: 256 }, (_, level) => rgbOf(colourAt(level / 255))).flat());
}

/** Values from `low` to `high`, spread over a map. */
export interface ColourScale {
  readonly map: ColourMap;
  readonly low: number;
  readonly high: number;
}

/** The level of a value, from 0 to 255. It is 0 for NaN, and if the limits are equal. */
export function levelOf(value: number, low: number, high: number): number {
  const level = (255 * (value - low)) / (high - low);
  return level > 0 && high !== low ? Math.round(Math.min(level, 255)) : 0;
}

export const MISSING: Rgb = [217, 217, 217];

export function colourOf(value: number, { map, low, high }: ColourScale): Rgb {
  const at = 3 * levelOf(value, low, high);
  return Number.isNaN(value) ? MISSING : [map[at], map[at + 1], map[at + 2]];
}

/** A bright colour that depends only on the label. Hues are a golden angle apart, so neighbours differ most. */
export function labelColour(label: number): Rgb {
  const hue = ((label * 0.618033988749895) % 1) * 6;
  const saturation = [0.55, 0.85, 0.7][label % 3];
  const part = (offset: number): number => {
    const sector = (offset + hue) % 6;
    return Math.round(255 * (1 - saturation * Math.max(0, Math.min(sector, 4 - sector, 1))));
  };
  return [part(5), part(3), part(1)];
}

import { unitsOf } from '../data/channel-units.js';
import type { Image } from '../data/image.js';
import type { Work } from '../compute/work.js';
import { type ColourMapName, colourMap, cssOf, labelColour, levelOf, MISSING, type Rgb } from './colours.js';
import type { ColourBar, Key } from './keys.js';
import type { Picture } from './picture.js';
import { kept, type Reduced, reduced, usualLimits } from './view.js';

export interface Look {
  readonly colourMap?: ColourMapName;
  readonly limits?: readonly number[];
  readonly colourBar: boolean;
}

/** A channel's plane. */
export interface Layer {
  readonly name: string;
  readonly plane: Image;
}

type Painted = Pick<Picture, 'raster' | 'covers' | 'keys'>;

const MOST_BARS = 6;
const RGB: readonly ColourMapName[] = ['red', 'green', 'blue'];
/** Colour-blind readers can tell these apart, unlike red and green. */
const PAIR: readonly ColourMapName[] = ['green', 'magenta'];
const SEVERAL: readonly ColourMapName[] = ['cyan', 'magenta', 'yellow', 'grey'];

function mapsFor(layers: readonly Layer[], chosen: ColourMapName | undefined): readonly (ColourMapName | Rgb)[] {
  if (layers.length === 1) return [chosen ?? 'grey'];
  if (layers.map(({ name }) => name.toLowerCase()).join() === RGB.join()) return RGB;
  return layers.length === 2
    ? PAIR
    : layers.length <= SEVERAL.length
      ? SEVERAL
      : layers.map((_, index) => labelColour(index + 1));
}

function addColours(data: Uint8ClampedArray, { samples }: Reduced, { map, low, high }: ColourBar, missing: Rgb): void {
  for (let i = 0; i < samples.length; i++) {
    const isMissing = Number.isNaN(samples[i]);
    const at = 3 * levelOf(samples[i], low, high);
    for (let part = 0; part < 3; part++) data[3 * i + part] += isMissing ? missing[part] : map[at + part];
  }
}

function addLabels(data: Uint8ClampedArray, { samples }: Reduced): void {
  let rgb: Rgb = [0, 0, 0];
  for (let i = 0; i < samples.length; i++) {
    if (samples[i] === 0) continue;
    if (samples[i] !== samples[i - 1]) rgb = labelColour(samples[i]);
    data.set(rgb, 3 * i);
  }
}

/** Adds the channels' colours up, one channel at a time, so that memory does not grow with their number. */
export async function painted(layers: readonly Layer[], look: Look, side: number, work: Work): Promise<Painted> {
  const { dtype, kind, channels } = layers[0].plane.description;
  const maps = mapsFor(layers, look.colourMap);
  const bars: ColourBar[] = [];
  let picture: (Painted & { raster: { data: Uint8ClampedArray } }) | undefined;
  for (const [index, layer] of layers.entries()) {
    const isLabels = kind === 'labels' && look.colourMap === undefined;
    // Stretching the channels of a colour photograph apart would change its hues.
    const given = look.limits ?? (isLabels || (maps === RGB && dtype === 'uint8') ? [0, 255] : undefined);
    const plane = given ? layer.plane : await kept(layer.plane, work);
    const [low, high] = given ?? (await usualLimits(plane, work));
    const small = await reduced(plane, side, work);
    const { width, height, covers } = small;
    picture ??= { covers, raster: { width, height, data: new Uint8ClampedArray(3 * width * height) } };
    if (isLabels) {
      addLabels(picture.raster.data, small);
      continue;
    }
    const [name, [unit]] = [layers.length > 1 ? layer.name : channels[0].name, unitsOf(layer.plane.description)];
    const bar = { map: colourMap(maps[index]), low, high, label: name && unit ? `${name} (${unit})` : name };
    const startsBlack = bar.map.subarray(0, 3).every((part) => part === 0);
    addColours(picture.raster.data, small, bar, startsBlack ? [0, 0, 0] : MISSING);
    bars.push(bar);
  }
  const entries = bars.map(({ label = '', map }) => ({
    text: label,
    colour: cssOf(map.subarray(-3)),
    mark: 'patch' as const,
  }));
  const legend: Key[] = bars.length > 1 && maps !== RGB ? [{ entries }] : [];
  return { ...(picture as Painted), keys: look.colourBar && bars.length <= MOST_BARS ? bars : legend };
}

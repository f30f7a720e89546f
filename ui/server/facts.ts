import { channelNames, type Description, formatShape } from '../../engine/data/description.js';
import { rowCount, type Table } from '../../engine/data/table.js';
import { cssOf } from '../../engine/figure/colours.js';
import type { Foreseen } from '../../engine/preview/describe.js';
import type { ImageFacts, PortFacts } from '../protocol/graphs.js';

export const NOT_YET_KNOWN = 'not yet known';

/** OME gives a colour as a signed integer of red, green, blue and alpha. */
const colourOf = (rgba: number): string => cssOf([24, 16, 8].map((shift) => (rgba >>> shift) & 255));

/** What the viewer needs to know of an image. */
export function imageFactsOf(description: Description): ImageFacts {
  const { shape, dtype, kind, pixelSize, timeStep } = description;
  const names = channelNames(description);
  const channels = description.channels.map(({ settings }, c) => ({
    name: names[c],
    colour: settings?.Color === undefined ? undefined : colourOf(Number(settings.Color)),
  }));
  return { shape, dtype, kind, pixelSize, timeStep, channels };
}

const short = (value: number): string => String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
const counted = (count: number, thing: string): string => `${count} ${thing}${count === 1 ? '' : 's'}`;

export function portFactsOf({ type, description, value }: Foreseen): PortFacts {
  if (description) {
    const { shape, dtype, pixelSize } = description;
    const parts = [formatShape(shape), dtype, ...(pixelSize.x === null ? [] : [`${short(pixelSize.x)} µm`])];
    return { type, summary: parts.join(', '), image: imageFactsOf(description) };
  }
  if (type === 'figure') return { type, summary: 'figure' };
  if (value === undefined) return { type, summary: NOT_YET_KNOWN };
  if (typeof value === 'number') return { type, summary: short(value) };
  const table = value as Table;
  return { type, summary: `${counted(rowCount(table), 'row')}, ${counted(table.columns.length, 'column')}` };
}

import type { ImageFacts } from '../../protocol/graphs.js';
import type { Limits } from './contrast.js';
import type { ChannelLook } from './image-layer.js';

export const WHITE = '#ffffff';
/** As in figures: colour-blind readers can tell these apart, unlike red and green. */
const PAIR = ['#00ff00', '#ff00ff'];
const SEVERAL = ['#00ffff', '#ff00ff', '#ffff00', WHITE, '#ff8000', '#0080ff'];
const RGB = ['#ff0000', '#00ff00', '#0000ff'];
const MOST_BLENDED_AT_FIRST = 4;

/** What the user has chosen for a channel. */
export interface ChannelChoice {
  readonly isShown?: boolean;
  readonly colour?: string;
  readonly limits?: Limits;
}

export interface Channel extends ChannelLook {
  readonly name: string;
  readonly isShown: boolean;
}

export const blendsAtFirst = ({ shape, kind }: ImageFacts): boolean =>
  kind === 'intensity' && shape.c > 1 && shape.c <= MOST_BLENDED_AT_FIRST;

/** Each channel as it would be in a blend. */
export function channelsOf({ channels, dtype }: ImageFacts, choices: ReadonlyMap<number, ChannelChoice>): Channel[] {
  const isPhoto = channels.map(({ name }) => name.toLowerCase()).join() === 'red,green,blue';
  const usual = isPhoto ? RGB : channels.length === 2 ? PAIR : SEVERAL;
  // Files that give no colours of their own often say white for all.
  const hasColours = new Set(channels.map(({ colour }) => colour)).size > 1;
  return channels.map(({ name, colour }, c) => ({
    c,
    name,
    isShown: c < MOST_BLENDED_AT_FIRST,
    colour: (hasColours && colour !== '#000000' && colour) || usual[c % usual.length],
    limits: isPhoto && dtype === 'uint8' ? [0, 255] : undefined,
    ...choices.get(c),
  }));
}

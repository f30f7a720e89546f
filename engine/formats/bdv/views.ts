import { channelNames, type Description, formatShape } from '../../data/description.js';
import type { Image } from '../../data/image.js';
import { ScopeflowError } from '../../errors.js';
import type { Keys, Member } from '../../node/define.js';
import { naturalOrder } from '../../text/natural-order.js';

export const ATTRIBUTES = ['illumination', 'channel', 'tile', 'angle'] as const;
export type Attribute = (typeof ATTRIBUTES)[number];

export interface ViewSetup {
  readonly name: string;
  readonly description: Description;
  readonly attributes: Readonly<Record<Attribute, number>>;
}

type Described = Pick<Image, 'description'>;

/** Where the items go in a BigDataViewer dataset. */
export interface Views<I = Described> {
  /** In the order of their ids, as are the names of each attribute. */
  readonly setups: readonly ViewSetup[];
  readonly names: Readonly<Record<Attribute, readonly string[]>>;
  readonly times: number;
  /** For each item, its first time point and the setup of each of its channels. */
  readonly stacks: readonly { readonly image: I; readonly time: number; readonly ids: readonly number[] }[];
}

/** The keys `t`, `channel`, `side` and `angle` say what they name. All others together name the tile. */
function attributesOf({ t: _, channel, side, angle, ...others }: Keys, image: Described): Record<Attribute, string>[] {
  const names = channelNames(image.description);
  return names.map((name, c) => ({
    illumination: side ?? '0',
    channel: [
      ...(channel === undefined ? [] : [channel]),
      ...(channel !== undefined && names.length === 1 ? [] : [names.indexOf(name) < c ? `${name} (${c})` : name]),
    ].join(' '),
    tile: Object.values(others).join('_') || '0',
    angle: angle ?? '0',
  }));
}

/** Numbers what it is given, as it first appears. */
const idIn = (known: Map<string, number>, name: string): number =>
  known.get(name) ?? known.set(name, known.size).size - 1;

export function viewsOf<I extends Described>(members: readonly Member<I>[]): Views<I> {
  const frames = members.reduce((most, { value }) => Math.max(most, value.description.shape.t), 1);
  const timeKeys = [...new Set(members.map(({ keys }) => keys.t ?? ''))].sort(naturalOrder);
  const known = Object.fromEntries(ATTRIBUTES.map((attribute) => [attribute, new Map<string, number>()]));
  const each = <T>(value: (attribute: Attribute) => T): Record<Attribute, T> =>
    Object.fromEntries(ATTRIBUTES.map((attribute) => [attribute, value(attribute)])) as Record<Attribute, T>;
  const [setups, setupIds, taken] = [[] as ViewSetup[], new Map<string, number>(), new Set<string>()];
  const stacks = members.map(({ keys, name, value: image }) => {
    const { description } = image;
    const time = timeKeys.indexOf(keys.t ?? '') * frames;
    const ids = attributesOf(keys, image).map((names) => {
      const attributes = each((attribute) => idIn(known[attribute], names[attribute]));
      const id = idIn(setupIds, JSON.stringify(attributes));
      setups[id] ??= { name, description, attributes };
      const [first, own] = [setups[id].description, description].map(({ shape }) =>
        formatShape({ ...shape, t: 1, c: 1 }),
      );
      if (first !== own)
        throw new ScopeflowError(
          `the time points of ${name} are ${first} and ${own}; put {t} in the path, or crop them alike`,
        );
      if (taken.has(`${time},${id}`))
        throw new ScopeflowError(`two items would be the same view of ${name}; tell them apart with a key in the path`);
      taken.add(`${time},${id}`);
      return id;
    });
    return { image, time, ids };
  });
  return { setups, names: each((attribute) => [...known[attribute].keys()]), times: timeKeys.length * frames, stacks };
}

// What NGFF cannot say is kept in the attribute `scopeflow`.
import type { Description } from '../../data/description.js';
import type { DType } from '../../data/dtype.js';
import type { Known } from '../arrays/array-level.js';
import { type Json, listIn, objectOf } from './store.js';

/** Gives a value if it has the right form, less the members that do not. */
type Sieve = (value: unknown) => unknown;

const text: Sieve = (value) => (typeof value === 'string' ? value : undefined);
const number: Sieve = (value) => (Number.isFinite(value) ? value : undefined);
const list =
  (each: Sieve): Sieve =>
  (value) =>
    Array.isArray(value) ? value.map(each).filter((member) => member !== undefined) : undefined;
const object =
  (sieveFor: (key: string) => Sieve | undefined): Sieve =>
  (value) => {
    if (typeof value !== 'object' || value === null) return undefined;
    const members = Object.entries(value).map(([key, member]) => [key, sieveFor(key)?.(member)] as const);
    return Object.fromEntries(members.filter(([, member]) => member !== undefined));
  };
const fields = (sieves: Record<string, Sieve>): Sieve =>
  object((key) => (Object.hasOwn(sieves, key) ? sieves[key] : undefined));

const properties = object(() => text);
const device: Sieve = (value) => {
  const known = fields({ kind: text, properties, settings: properties })(value) as Json | undefined;
  return known?.kind && known.properties ? known : undefined;
};
/** JSON has null for NaN. */
const time: Sieve = (value) => number(value) ?? NaN;
const channel = fields({
  fluor: text,
  excitation: number,
  emission: number,
  exposure: number,
  times: list(list(time)),
  settings: properties,
  detector: device,
  lightSource: device,
});
const acquisition = fields({
  name: text,
  date: text,
  notes: text,
  experimenter: properties,
  instrument: list(device),
  objective: device,
  plate: properties,
  well: properties,
});
const sieved = fields({ metadata: properties, acquisition });

export function extrasFor({ kind, position, zDirection, metadata, channels, acquisition }: Description): Json {
  const details = channels.map(({ name: _, ...others }) => others);
  return { kind, position, zDirection, metadata, channels: details, acquisition };
}

/** Adds the attribute to what NGFF says, which wins: another program may have changed that since. */
export function extrasOf(attribute: unknown, known: Known, dtype: DType): Known {
  if (attribute === undefined) return known;
  const extras = objectOf(attribute);
  const along = (axis: 'x' | 'y' | 'z'): number | null => {
    const noted = objectOf(extras.position)[axis];
    return noted === null ? null : (known.position?.[axis] ?? (number(noted) as number | undefined) ?? null);
  };
  const details = listIn(extras.channels);
  return {
    ...known,
    ...(sieved(extras) as Known),
    kind: extras.kind === 'mask' && dtype === 'uint8' ? 'mask' : (known.kind ?? 'intensity'),
    position: { x: along('x'), y: along('y'), z: along('z') },
    zDirection: extras.zDirection === -1 ? -1 : 1,
    channels: known.channels?.map((own, c) => ({ ...objectOf(channel(details[c])), ...own })),
  };
}

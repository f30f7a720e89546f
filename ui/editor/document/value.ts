/** YAML as immutable values. Maps are `Map`s, since an object reorders keys that are numbers. */

/** A number that is not written the shortest way, such as `007` or `1e-4`. A text parameter takes its spelling. */
export class Numeral {
  constructor(
    readonly value: number,
    readonly spelling: string,
  ) {}
}

export type Mapping = ReadonlyMap<string, Value>;
export type Value = string | number | boolean | null | Numeral | readonly Value[] | Mapping;
export type Path = readonly string[];

export const isMapping = (value: unknown): value is Mapping => value instanceof Map;
export const isList = (value: unknown): value is readonly Value[] => Array.isArray(value);

export const mapping = (entries: Readonly<Record<string, Value | undefined>> = {}): Mapping =>
  new Map(Object.entries(entries).filter((entry): entry is [string, Value] => entry[1] !== undefined));

export const asMapping = (value: Value | undefined): Mapping => (isMapping(value) ? value : new Map());

/** A list, where a single item needs no brackets. */
export const asList = (value: Value | undefined): readonly Value[] =>
  isList(value) ? value : value === undefined || value === null ? [] : [value];

export const asNumber = (value: Value | undefined): number | undefined =>
  value instanceof Numeral ? value.value : typeof value === 'number' ? value : undefined;

export function asText(value: Value | undefined): string | undefined {
  if (value instanceof Numeral) return value.spelling;
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}

export const asTexts = (value: Value | undefined): string[] => asList(value).flatMap((item) => asText(item) ?? []);

/** Whether two values mean the same, whatever the order of their keys. */
export function same(a: Value | undefined, b: Value | undefined): boolean {
  if (a === b) return true;
  if (isList(a)) return isList(b) && a.length === b.length && a.every((item, index) => same(item, b[index]));
  if (isMapping(a)) return isMapping(b) && a.size === b.size && [...a].every(([key, item]) => same(item, b.get(key)));
  return asNumber(a) !== undefined && Object.is(asNumber(a), asNumber(b));
}

export const getIn = (value: Value | undefined, path: Path): Value | undefined =>
  path.reduce((parent, key) => asMapping(parent).get(key), value);

/** Sets a key, or with `undefined` removes it. A new key goes before those that follow it in `order`. */
export function withKey(map: Mapping, key: string, value: Value | undefined, order: readonly string[] = []): Mapping {
  const entries = [...map];
  if (value === undefined) return map.has(key) ? new Map(entries.filter(([other]) => other !== key)) : map;
  const later = map.has(key) || !order.includes(key) ? [] : order.slice(order.indexOf(key) + 1);
  const before = entries.findIndex(([other]) => later.includes(other));
  return new Map(entries.toSpliced(before < 0 ? entries.length : before, 0, [key, value]));
}

export const withKeyRenamed = (map: Mapping, from: string, to: string): Mapping =>
  new Map([...map].map(([key, value]) => [key === from ? to : key, value]));

export const mapValues = (map: Mapping, change: (value: Value, key: string) => Value): Mapping =>
  new Map([...map].map(([key, value]) => [key, change(value, key)]));

/** Changes every text within a value. */
export function mapTexts(value: Value, change: (text: string) => string): Value {
  if (isList(value)) return value.map((item) => mapTexts(item, change));
  if (isMapping(value)) return mapValues(value, (item) => mapTexts(item, change));
  return typeof value === 'string' ? change(value) : value;
}

export function toPlain(value: Value | undefined): unknown {
  if (isList(value)) return value.map(toPlain);
  if (isMapping(value)) return Object.fromEntries([...value].map(([key, item]) => [key, toPlain(item)]));
  return value instanceof Numeral ? value.value : value;
}

export function fromPlain(value: unknown): Value {
  if (Array.isArray(value)) return value.map(fromPlain);
  if (typeof value !== 'object' || value === null) return (value ?? null) as Value;
  return new Map(Object.entries(value).map(([key, item]) => [key, fromPlain(item)]));
}

import { ScopeflowError } from '../errors.js';
import type { Keys } from '../node/define.js';
import { naturalOrder } from '../text/natural-order.js';
import { unknownName } from '../text/suggest.js';

/** `cycle=1, roi=B` */
export const formatKeys = (keys: Keys): string =>
  Object.entries(keys)
    .map(([key, value]) => `${key}=${value}`)
    .join(', ');

export const pickKeys = (keys: Keys, names: readonly string[]): Keys =>
  Object.fromEntries(names.map((name) => [name, keys[name]]));

/** A text that is equal for items that agree on the named keys; by default, on all. */
export const keyOf = (keys: Keys, names: readonly string[] = Object.keys(keys).sort()): string =>
  names.reduce((text, name) => `${text}${name}=${keys[name]?.length}:${keys[name]};`, '');

/** Natural order, by the first key and then the next. */
export function compareKeys(a: Keys, b: Keys, names: readonly string[]): number {
  return names.reduce((order, name) => order || naturalOrder(a[name], b[name]), 0);
}

/** The keys that a node's `key` parameter names; by default every one. */
export function chosenKeys(chosen: readonly string[] | undefined, keys: readonly string[]): readonly string[] {
  const unknown = chosen?.find((key) => !keys.includes(key));
  if (unknown === undefined) return chosen ?? keys;
  throw new ScopeflowError(
    `${unknownName('key', unknown, keys)}${keys.length === 0 ? ', as the input is a single item' : ''}`,
  );
}

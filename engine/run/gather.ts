import { concat, concatMap, defer, type OperatorFunction } from 'rxjs';
import { compareKeys, keyOf } from '../files/keys.js';
import type { Item } from './item.js';

/** How many items each group has, by the `keyOf` its kept keys. */
export type GroupSizes = ReadonlyMap<string, number>;

/**
 * Groups the items that agree on the `kept` keys, each group in the natural order of the keys it is gathered `across`.
 * A group whose size is known closes as soon as it is whole; the others when the wire ends.
 */
export function gather(
  kept: readonly string[],
  across: readonly string[],
  sizes?: GroupSizes,
): OperatorFunction<Item, Item[]> {
  return (items) =>
    defer(() => {
      const open = new Map<string, Item[]>();
      const close = (key: string): Item[] => {
        const group = open.get(key) as Item[];
        open.delete(key);
        return group.sort((a, b) => compareKeys(a.keys, b.keys, across));
      };
      const add = (item: Item): Item[][] => {
        const key = keyOf(item.keys, kept);
        const group = open.get(key) ?? [];
        open.set(key, group);
        return group.push(item) === (across.length === 0 ? 1 : sizes?.get(key)) ? [close(key)] : [];
      };
      return concat(
        items.pipe(concatMap(add)),
        defer(() => [...open.keys()].map(close)),
      );
    });
}

/** What names have in common at their start. */
export function commonStart(names: readonly string[]): string {
  const letters = names.reduce(
    (common, name) => {
      const own = [...name];
      const end = common.findIndex((letter, index) => letter !== own[index]);
      return end < 0 ? common : common.slice(0, end);
    },
    [...names[0]],
  );
  return letters.join('');
}

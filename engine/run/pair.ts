import { concat, concatMap, defer, EMPTY, map, merge, type Observable, throwError } from 'rxjs';
import { ScopeflowError } from '../errors.js';
import { formatKeys, keyOf } from '../files/keys.js';
import type { Keys } from '../node/define.js';
import type { Item, Wire } from './item.js';

/** One item of each wire, in the wires' order, and the keys of them all. */
export interface Pairing {
  readonly keys: Keys;
  readonly items: readonly Item[];
}

/** The items of one side that wait for partners, by the keys that both sides have. */
class Side {
  readonly waiting = new Map<string, { pairings: Pairing[]; hasMet: boolean }>();

  constructor(
    readonly wire: Wire<Pairing>,
    /** The other side has no further keys, so each of these has one partner at most, and is let go on meeting it. */
    readonly meetsOne: boolean,
  ) {}

  meet(pairing: Pairing, key: string, other: Side): Pairing[] {
    const partners = other.waiting.get(key);
    if (partners) partners.hasMet = true;
    if (other.meetsOne) other.waiting.delete(key);
    if (!partners || !this.meetsOne) {
      const own = this.waiting.get(key) ?? { pairings: [], hasMet: false };
      own.pairings.push(pairing);
      own.hasMet ||= partners !== undefined;
      this.waiting.set(key, own);
    }
    return partners?.pairings ?? [];
  }

  leftOver(): Pairing[] {
    return [...this.waiting.values()].flatMap(({ pairings, hasMet }) => (hasMet ? [] : pairings));
  }
}

function withoutPartner(
  [first, ...others]: Pairing[],
  { pattern }: Wire<Pairing>,
  shared: readonly string[],
): ScopeflowError {
  const remedy =
    shared.includes('name') && pattern?.includes('*')
      ? `items pair by their whole name here, so capture the part that the names share, as in ${pattern.replace('*', '{id}')}`
      : `add the missing file, or narrow the pattern`;
  const more = others.length > 0 ? ` (nor have ${others.length} more)` : '';
  const reason = `the item ${formatKeys(first.keys)} has no partner with the same ${shared.join(' and ')} on the other input${more}`;
  return new ScopeflowError(`${reason}; ${remedy}`, { file: first.items[0].files[0] });
}

function pairTwo(a: Wire<Pairing>, b: Wire<Pairing>, isExcused: () => boolean): Wire<Pairing> {
  const shared = a.keys.filter((key) => b.keys.includes(key));
  const items = defer((): Observable<Pairing> => {
    const [left, right] = [new Side(a, shared.length === b.keys.length), new Side(b, shared.length === a.keys.length)];
    const join = (x: Pairing, y: Pairing): Pairing => ({
      keys: { ...x.keys, ...y.keys },
      items: [...x.items, ...y.items],
    });
    const pairs = merge(
      a.items.pipe(concatMap((x) => left.meet(x, keyOf(x.keys, shared), right).map((y) => join(x, y)))),
      b.items.pipe(concatMap((y) => right.meet(y, keyOf(y.keys, shared), left).map((x) => join(x, y)))),
    );
    const leftOvers = defer(() => {
      const side =
        shared.length > 0 && !isExcused() ? [left, right].find((each) => each.leftOver().length > 0) : undefined;
      return side ? throwError(() => withoutPartner(side.leftOver(), side.wire, shared)) : EMPTY;
    });
    return concat(pairs, leftOvers);
  });
  return { keys: [...new Set([...a.keys, ...b.keys])], items, pattern: a.pattern };
}

/**
 * Joins the items of one or more wires that agree on the keys they share. An item left without a partner is an error,
 * unless it `isExcused` when the wires have ended.
 */
export function pair(wires: readonly Wire[], isExcused = (): boolean => false): Wire<Pairing> {
  // Those with most keys first: two wires with no key in common would pair every way, before a third could choose.
  const order = wires.map((_, index) => index).sort((i, j) => wires[j].keys.length - wires[i].keys.length);
  const alone = (wire: Wire): Wire<Pairing> => ({
    ...wire,
    items: wire.items.pipe(map((item) => ({ keys: item.keys, items: [item] }))),
  });
  const joined = order.map((index) => alone(wires[index])).reduce((a, b) => pairTwo(a, b, isExcused));
  const places = wires.map((_, index) => order.indexOf(index));
  return {
    ...joined,
    items: joined.items.pipe(map(({ keys, items }) => ({ keys, items: places.map((place) => items[place]) }))),
  };
}

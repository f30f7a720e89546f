import crypto from 'node:crypto';
import type { Observable } from 'rxjs';
import type { Pace } from '../compute/pace.js';
import type { Keys } from '../node/define.js';

/** Computes a value when it is first asked for. `pace` is that of the item whose sink asks. */
export type Lazy<T> = (pace?: Pace) => Promise<T>;

/** One group of items that a port has gathered. */
export interface Gathering {
  /** Set once its value is known to lack the rows of failed items. */
  isPartial: boolean;
  /** Says in a rehearsal that its value will be needed: by this run, or by the one that follows the shards. */
  readonly want: (isForThisRun: boolean) => void;
}

/** What travels on a wire. Pixels never do: they are pulled from the value. */
export interface Item<T = unknown> {
  readonly keys: Keys;
  /** What `{name}` stands for. */
  readonly name: string;
  /** The files it is made from, that of its first input first. */
  readonly files: readonly string[];
  /** Changes whenever the value could. */
  readonly fingerprint: string;
  /** The nearest gathers upstream. */
  readonly gatherings?: readonly Gathering[];
  readonly value: Lazy<T>;
}

export interface Wire<T = Item> {
  /** The names of the keys that every item has. */
  readonly keys: readonly string[];
  readonly items: Observable<T>;
  /** The file pattern that the items come from. */
  readonly pattern?: string;
}

/** Lets go of `compute` once it has been called, and so of everything upstream that only it held. */
export function lazy<T>(compute: Lazy<T> | undefined): Lazy<T> {
  let value: Promise<T> | undefined;
  return (pace) => {
    // Starting in a later turn keeps the stack flat, however long the chain of nodes.
    value ??= Promise.resolve(pace).then(compute as Lazy<T>);
    compute = undefined;
    return value;
  };
}

/** Node has the faster way from 20.12. */
const hashOf = (text: string): string =>
  (crypto.hash?.('sha256', text) ?? crypto.createHash('sha256').update(text).digest('hex')).slice(0, 32);

export function fingerprintOf(...parts: unknown[]): string {
  const plain = JSON.stringify(parts);
  if (!plain.includes('null')) return hashOf(plain);
  // JSON has no NaN or infinities, and makes them all null.
  const text = JSON.stringify(parts, (_, value: unknown) =>
    typeof value === 'number' && !Number.isFinite(value) ? `#${value}` : value,
  );
  return hashOf(text);
}

/** The fingerprint of what one step makes of some items. */
export const chained = (step: string, items: readonly Item[]): string =>
  hashOf(`${step}:${items.map(({ fingerprint }) => fingerprint).join()}`);

export const isPartial = ({ gatherings }: Pick<Item, 'gatherings'>): boolean =>
  gatherings?.some((gathering) => gathering.isPartial) ?? false;

export const gatheringsOf = (items: readonly Item[]): Item['gatherings'] =>
  items.length === 1 ? items[0].gatherings : [...new Set(items.flatMap(({ gatherings = [] }) => gatherings))];

export const filesOf = (items: readonly Item[]): readonly string[] =>
  items.length === 1 ? items[0].files : [...new Set(items.flatMap((item) => item.files))];

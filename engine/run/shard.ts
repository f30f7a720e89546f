import { createHash } from 'node:crypto';
import { isObservable } from 'rxjs';
import { compareKeys, keyOf } from '../files/keys.js';
import { type GraphNode, withDownstream } from '../graph/graph.js';
import type { Keys, Listing } from '../node/define.js';

/** One of `count` parts of a batch. `index` counts from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** Whose a job is: this run's, another shard's, or left for the plain run that follows the shards. */
export type Role = 'own' | 'other' | 'left';

/** A port that gathers across one key or more. */
export interface Gather {
  readonly node: string;
  /** The keys of the items that come in, and those by which they are grouped. */
  readonly keys: readonly string[];
  readonly kept: readonly string[];
  /** Its members' values can be stored, so that they need not be in one shard. */
  readonly isOfSmallValues: boolean;
}

/** Says whose the job of a node is for an item. */
export type Roles = (node: string, keys: Keys) => Role;

const hasAll = (keys: readonly string[], wanted: readonly string[]): boolean =>
  wanted.every((key) => keys.includes(key));

const numberOf = (text: string): number =>
  /^\d{1,9}$/.test(text) ? Number(text) : createHash('sha256').update(text).digest().readUInt32LE();

interface Source {
  readonly keys: readonly string[];
  readonly items: readonly Keys[];
}

/** The keys whose values decide an item's shard. */
function dividingKeys(gathers: readonly Gather[], [largest]: readonly Source[]): readonly string[] {
  const keyed = gathers
    .filter(({ kept }) => kept.length > 0)
    .sort((a, b) => Number(a.isOfSmallValues) - Number(b.isOfSmallValues));
  if (keyed.length === 0) return largest && largest.items.length > 1 ? largest.keys : [];
  return keyed.reduce((chosen, { kept }) => {
    const common = chosen.filter((key) => kept.includes(key));
    return common.length > 0 ? common : chosen;
  }, keyed[0].kept);
}

/** Numbers the items so that each shard gets as many: by their place in the sources, which every shard lists alike. */
function numbering(names: readonly string[], sources: readonly Source[]): (keys: Keys) => number {
  const places: { names: string[]; ranks: Map<string, number> }[] = [];
  let rest = names;
  const known = ({ keys }: Source): string[] => rest.filter((name) => keys.includes(name));
  for (const source of sources.toSorted((a, b) => known(b).length - known(a).length)) {
    const own = known(source);
    const sorted = own.length > 0 ? source.items.toSorted((a, b) => compareKeys(a, b, own)) : [];
    const distinct = [...new Set(sorted.map((keys) => keyOf(keys, own)))];
    if (own.length > 0) places.push({ names: own, ranks: new Map(distinct.map((key, rank) => [key, rank])) });
    rest = rest.filter((name) => !own.includes(name));
  }
  return (keys) =>
    places.reduce((sum, { names: own, ranks }) => sum + (ranks.get(keyOf(keys, own)) ?? 0), 0) +
    rest.reduce((sum, name) => sum + numberOf(keys[name]), 0);
}

type Batch = [nodes: readonly GraphNode[], listings: ReadonlyMap<string, Listing>, gathers: readonly Gather[]];

/** Says which shard has the job of a node for an item; none, if it is left for the plain run. */
export type Allotment = (node: string, keys: Keys) => number | undefined;

export function rolesIn({ index, count }: Shard, ...batch: Batch): Roles {
  const shardOf = allotmentIn(count, ...batch);
  return (node, keys) => {
    const shard = shardOf(node, keys);
    return shard === undefined ? 'left' : shard === index ? 'own' : 'other';
  };
}

export function allotmentIn(count: number, ...[nodes, listings, gathers]: Batch): Allotment {
  const sources = [...listings.values()]
    .flatMap(({ keys, entries }) => (isObservable(entries) ? [] : { keys, items: entries.map((entry) => entry.keys) }))
    .sort((a, b) => b.items.length - a.items.length);
  const dividing = dividingKeys(gathers, sources);
  const spanning = gathers.filter(
    ({ keys, kept }) => kept.length === 0 || (hasAll(keys, dividing) && !hasAll(kept, dividing)),
  );
  const spans = withDownstream(
    nodes,
    spanning.map(({ node }) => node),
  );
  // Such a reader opens by name what another node writes, perhaps in another shard.
  const waits = withDownstream(
    nodes,
    nodes.filter(({ type, after }) => type.list && after.length > 0).map(({ id }) => id),
  );
  const numberings = new Map<string, (keys: Keys) => number>();
  return (node, keys) => {
    const own = Object.keys(keys).sort();
    const isDivided = own.length > 0 && hasAll(own, dividing);
    if (waits.has(node) || (spans.has(node) && !isDivided)) return undefined;
    const names = isDivided && dividing.length > 0 ? dividing : own;
    const numbered = numberings.get(names.join()) ?? numbering(names, sources);
    numberings.set(names.join(), numbered);
    return (numbered(keys) % count) + 1;
  };
}

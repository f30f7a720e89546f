import { statSync } from 'node:fs';
import { fromEvent, isObservable, map, type Observable, Subject, takeUntil } from 'rxjs';
import type { Work } from '../compute/work.js';
import { fileError } from '../errors.js';
import { folderStampOf, stampOf } from '../files/record.js';
import type { Results } from '../files/results.js';
import { type GraphNode, nameOfNode } from '../graph/graph.js';
import type { Entry, Listing } from '../node/define.js';
import { blame } from './blame.js';
import { fingerprintOf, type Item, type Wire } from './item.js';
import type { Scheduler } from './scheduler.js';

/** Asks each source for its items. A node with no inputs at all has one item, named after the node. */
export async function listSources(
  nodes: readonly GraphNode[],
  work: Work,
  results: Results,
): Promise<Map<string, Listing>> {
  const listings = new Map<string, Listing>();
  for (const { id, type, params, wires, after } of nodes) {
    try {
      if (type.list) listings.set(id, await type.list(params, work.nested({ id, depth: 0 })));
      else if (wires.size === 0)
        listings.set(id, { keys: [], entries: [{ keys: {}, name: nameOfNode(id), files: [] }] });
      const entries = listings.get(id)?.entries ?? [];
      // A node that waits for another may read what that one has yet to write.
      if (isObservable(entries) || after.length > 0) continue;
      for (const { files } of entries) for (const file of files) protect(file, results);
    } catch (error) {
      throw blame(error, id);
    }
  }
  return listings;
}

function protect(file: string, results: Results): void {
  try {
    statSync(file);
    results.protect(file);
  } catch (error) {
    throw fileError(error, 'read', file);
  }
}

function itemOf(entry: Entry): Item {
  const stamps = entry.files.map((file) => {
    const stats = statSync(file, { throwIfNoEntry: false });
    return [file, stats && (stats.isDirectory() ? folderStampOf(file) : stampOf(stats))];
  });
  return { ...entry, fingerprint: fingerprintOf(entry.keys, stamps), value: nothing };
}

const nothing = (): Promise<void> => Promise.resolve();
const unstamped = (entry: Entry): Item => ({ ...entry, fingerprint: '', value: nothing });

/** Sends the sources' items down their wires, no faster than the scheduler takes them. */
export class Feed {
  readonly #listed: { entries: readonly Entry[]; wire: Subject<Entry> }[] = [];
  readonly #live: { entries: Observable<Entry>; wire: Subject<Entry> }[] = [];

  /** A rehearsal leaves live sources alone. */
  constructor(private readonly isRehearsal: boolean) {}

  wireFor({ keys, entries, pattern }: Listing): Wire {
    const wire = new Subject<Entry>();
    if (isObservable(entries)) this.#live.push({ entries, wire });
    else this.#listed.push({ entries, wire });
    return { keys, pattern, items: wire.pipe(map(this.isRehearsal ? unstamped : itemOf)) };
  }

  /** Sources go in step, each at the same share of its list, so that few items wait for their partners. */
  async run(scheduler: Scheduler, signal: AbortSignal): Promise<void> {
    // Unsubscribing is what releases a live source, so an abort of any kind does that at once.
    const stop = fromEvent(signal, 'abort');
    for (const { entries, wire } of this.isRehearsal ? [] : this.#live) entries.pipe(takeUntil(stop)).subscribe(wire);
    const turns = this.#listed.flatMap(({ entries, wire }) => entries.map((_, index) => ({ entries, wire, index })));
    turns.sort((a, b) => a.index / a.entries.length - b.index / b.entries.length);
    for (const { entries, wire } of this.#listed) if (entries.length === 0) wire.complete();
    for (const { entries, wire, index } of turns) {
      // The first items of all sources go together, so that the sinks of a single item start together.
      if (index > 0) await scheduler.room();
      if (signal.aborted) return;
      wire.next(entries[index]);
      if (index === entries.length - 1) wire.complete();
    }
  }
}

import { statSync } from 'node:fs';
import { fromEvent, isObservable, map, type Observable, Subject, takeUntil } from 'rxjs';
import type { Work } from '../compute/work.js';
import { fileError } from '../errors.js';
import { filesMatching, folderOfPattern, templateMatcher } from '../files/pattern.js';
import { recordOf } from '../files/record.js';
import type { Results } from '../files/results.js';
import { type Input, inputAt, isPresent } from '../files/stamps.js';
import { type Graph, type GraphNode, nameOfNode, outputPathsOf, withUpstream } from '../graph/graph.js';
import type { Entry, Listing } from '../node/define.js';
import { isWithin } from '../text/paths.js';
import { blame } from './blame.js';
import { fingerprintOf, type Item, type Wire } from './item.js';
import type { Scheduler } from './scheduler.js';

export type Listings = ReadonlyMap<string, Listing>;

const pathsReadBy = ({ type, params }: GraphNode): string[] =>
  [...type.params].flatMap(([name, { role }]) => (role === 'path' ? ((params[name] as string | undefined) ?? []) : []));

/** Tells the paths that some of these nodes could write to. */
function writtenBy(nodes: readonly GraphNode[]): (file: string) => boolean {
  const matchers = nodes.flatMap((node) =>
    outputPathsOf(node).map((name) => templateMatcher(node.params[name] as string)),
  );
  return (file) => matchers.some((matches) => matches(file));
}

/** Tells the results that a graph has put among its inputs, which must not be taken for further inputs. */
function ownResultsOf({ nodes }: Graph): (file: string) => boolean {
  const isWritten = writtenBy(nodes);
  const folders = nodes.flatMap(pathsReadBy).map(folderOfPattern);
  const isRead = (input: string): boolean => folders.some((folder) => isWithin(input, folder));
  return (file) => {
    const stats = isWritten(file) ? statSync(file, { throwIfNoEntry: false }) : undefined;
    const record = stats && recordOf(file, stats);
    return typeof record === 'object' && record.inputs.some(isRead);
  };
}

/** Asks each source for its items. A node with no inputs at all has one item, named after the node. */
export async function listSources(
  graph: Graph,
  nodes: readonly GraphNode[],
  work: Work,
  ignores: (file: string) => boolean = () => false,
): Promise<Listings> {
  const listings = new Map<string, Listing>();
  const isOwnResult = ownResultsOf(graph);
  for (const { id, type, params, wires, after } of nodes) {
    // A node that waits for another may read what that one writes.
    const passesOver = (file: string): boolean => ignores(file) || (after.length === 0 && isOwnResult(file));
    try {
      if (type.list) listings.set(id, await type.list(params, work.nested({ id, depth: 0 }), passesOver));
      else if (wires.size === 0)
        listings.set(id, { keys: [], entries: [{ keys: {}, name: nameOfNode(id), files: [] }] });
    } catch (error) {
      throw blame(error, id);
    }
  }
  return listings;
}

/** The files that a run reads, as they were when it first looked. A later change then shows in the next run. */
export class Inputs {
  readonly #known: Map<string, Input>;

  constructor(
    private readonly nodes: readonly GraphNode[],
    private readonly listings: Listings,
    seen: readonly Input[] = [],
  ) {
    this.#known = new Map(seen.map((input) => [input.path, input]));
  }

  at(path: string): Input {
    const input = this.#known.get(path) ?? inputAt(path);
    this.#known.set(path, input);
    return input;
  }

  /** Has `results` spare them. With `keepGoing`, one of a batch that is not there is left to fail by itself. */
  protect(results: Results, keepGoing: boolean): void {
    for (const node of this.nodes) {
      const { keys = [], entries = [] } = this.listings.get(node.id) ?? {};
      if (node.after.length > 0 || isObservable(entries)) continue;
      for (const file of this.unlistedOf(node)) if (isPresent(this.at(file))) results.protect(file);
      for (const file of entries.flatMap(({ files }) => files)) {
        try {
          if (!isPresent(this.at(file))) statSync(file);
          results.protect(file);
        } catch (error) {
          if (!keepGoing || keys.length === 0) throw blame(fileError(error, 'read', file), node.id);
        }
      }
    }
  }

  /** The files that a node's parameters name, and that are not among its items. */
  unlistedOf(node: GraphNode): string[] {
    const { entries = [] } = this.listings.get(node.id) ?? {};
    if (node.type.acts || isObservable(entries)) return [];
    return pathsReadBy(node).flatMap((path) => {
      const isNamed = templateMatcher(path);
      const isListed = entries.some(({ files }) => files.some((file) => isNamed(file) || isWithin(file, path)));
      return isListed ? [] : filesMatching(path);
    });
  }

  /** Gives the fingerprint of some files that a node reads. What a node upstream writes is known by that node's. */
  fingerprinter(node: GraphNode): (files: readonly string[]) => unknown[] {
    const isWritten = writtenBy(node.after.length > 0 ? withUpstream(this.nodes, node.after) : []);
    return (files) => files.map((file) => (isWritten(file) ? file : this.at(file)));
  }
}

const nothing = (): Promise<void> => Promise.resolve();

/** Sends the sources' items down their wires, no faster than the scheduler takes them. */
export class Feed {
  readonly #listed: { entries: readonly Entry[]; wire: Subject<Entry> }[] = [];
  readonly #live: { entries: Observable<Entry>; wire: Subject<Entry> }[] = [];

  /** A rehearsal leaves live sources alone. */
  constructor(private readonly isRehearsal: boolean) {}

  wireFor({ keys, entries, pattern }: Listing, identify: (files: readonly string[]) => unknown): Wire {
    const wire = new Subject<Entry>();
    if (isObservable(entries)) this.#live.push({ entries, wire });
    else this.#listed.push({ entries, wire });
    const itemOf = (entry: Entry): Item => ({
      ...entry,
      fingerprint: fingerprintOf(entry.keys, identify(entry.files)),
      value: nothing,
    });
    return { keys, pattern, items: wire.pipe(map(itemOf)) };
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

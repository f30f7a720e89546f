import { isObservable, map, type Observable, observeOn, queueScheduler, Subject, tap } from 'rxjs';
import { formatKeys, keyOf, pickKeys } from '../files/keys.js';
import { pathTemplate } from '../files/output-path.js';
import {
  type GraphNode,
  nameOfNode,
  type Outlet,
  outputPathsOf,
  withDownstream,
  withUpstream,
} from '../graph/graph.js';
import type { Keys, Listing, Port } from '../node/define.js';
import { performed, rehearsed } from './acts.js';
import { type Agenda, FROM_DEVICES, isSmall } from './agenda.js';
import { blame } from './blame.js';
import { Claims } from './claims.js';
import { Conductor } from './conductor.js';
import { commonStart, gather, type GroupSizes } from './gather.js';
import { identityOf } from './identity.js';
import {
  type Actor,
  type Arguments,
  argumentsOf,
  invoke,
  membersOf,
  type Outcome,
  outputOf,
  type Stage,
} from './invoke.js';
import { chained, filesOf, type Gathering, gatheringsOf, type Item, lazy, type Wire } from './item.js';
import { pair } from './pair.js';
import type { Job, Scheduler } from './scheduler.js';
import type { Gather } from './shard.js';
import { Feed, type Inputs, type Listings } from './sources.js';
import { split } from './split.js';
import { failingOnce } from './stored.js';
import { written } from './writing.js';

/** What a rehearsal finds out for the run. */
export interface Foresight {
  /** By node and wire, for the gathers whose input the rehearsal saw whole. */
  readonly groupSizes: Map<string, GroupSizes>;
  /** The outputs that more than one reader pulls, by node. */
  readonly shared: Map<string, Set<string>>;
  /** The spare keys of a series that no item needs, by node. */
  readonly unneededKeys: Map<string, readonly string[]>;
}

/** What all the passes of a run through its graph share. */
export interface Script {
  readonly listings: Listings;
  readonly inputs: Inputs;
  readonly foresight: Foresight;
  readonly agenda: Agenda;
  /** Whatever else every fingerprint depends on. */
  readonly premises?: unknown;
  /** An item without a partner is passed over, as that may yet come. */
  readonly mayWait?: boolean;
}

const forgotten = (): Promise<never> =>
  Promise.reject(new Error('a rehearsal asked for a value that it does not keep'));

/**
 * A graph as streams: every wire an observable of items with lazy values. Sinks hand the scheduler jobs that pull
 * those values. In a rehearsal the same items flow and only splits and device nodes pull, which finds unpaired items,
 * clashing paths and what is up to date before anything is written.
 */
export class Circuit {
  readonly feed: Feed;
  readonly claims = new Claims();
  readonly conductor: Conductor;
  /** Resolves when every wire has ended, or at the first error on one. */
  readonly ended: Promise<void>;
  /** The names of the keys of each node that hands out jobs. */
  readonly jobKeys: (readonly string[])[] = [];
  readonly gathers: Gather[] = [];
  readonly #runs = new Map<string, Wire<Item<Outcome>>>();
  readonly #series = new Map<string, Wire<Item<Outcome>>>();
  readonly #actors = new Map<string, Actor>();
  readonly #outputs = new Map<string, Wire>();
  /** The nodes whose values can be asked for. */
  readonly #valued: ReadonlySet<string>;

  constructor(
    nodes: readonly GraphNode[],
    private readonly script: Script,
    private readonly stage: Stage,
    private readonly scheduler: Scheduler,
    private readonly events: { onError(error: unknown): void; onJob?(keys: Keys): void },
  ) {
    const { listings, foresight } = script;
    this.feed = new Feed(stage.isRehearsal);
    this.conductor = new Conductor(nodes, stage.signal);
    const pullers = nodes.filter(({ type }) => type.split ?? type.acts).map(({ id }) => id);
    this.#valued = new Set((stage.isRehearsal ? withUpstream(nodes, pullers) : nodes).map(({ id }) => id));
    const live = nodes.filter(({ id, type }) => type.acts ?? isObservable(listings.get(id)?.entries));
    const fresh = withDownstream(
      nodes,
      live.map(({ id }) => id),
    );
    const ends = nodes.map((node, depth) => {
      if (!foresight.shared.has(node.id)) foresight.shared.set(node.id, new Set());
      const actor = {
        ...node,
        depth,
        shared: foresight.shared.get(node.id) as Set<string>,
        isFresh: fresh.has(node.id),
      };
      try {
        return this.#connect(actor, listings.get(node.id));
      } catch (error) {
        throw blame(error, node.id);
      }
    });
    this.ended = Promise.all(ends).then(() => {});
  }

  /** Has `take` pull each item of an output, unless it gives no job for it. */
  drain(outlet: Outlet, take: (item: Item, node: Actor) => Job | void): void {
    const wire = this.#wireOf(outlet);
    this.jobKeys.push(wire.keys);
    wire.items.subscribe((item) => {
      const job = take(item, this.#actors.get(outlet.node) as Actor);
      if (job) this.#pull(item.keys, job);
    });
  }

  #pull(keys: Keys, job: Job): void {
    this.events.onJob?.(keys);
    if (!this.stage.isRehearsal && !this.stage.isPreview) this.scheduler.submit(keys, job);
  }

  #share({ node, port }: Outlet): void {
    this.script.foresight.shared.get(node)?.add(port);
  }

  #wireOf(outlet: Outlet): Wire {
    const known = this.#outputs.get(`${outlet.node}.${outlet.port}`);
    if (known) this.#share(outlet);
    if (known) return known;
    const node = this.#actors.get(outlet.node) as Actor;
    const runs = (node.type.outputs.get(outlet.port)?.isSeries ? this.#series : this.#runs).get(node.id) as Wire<
      Item<Outcome>
    >;
    const items = new Subject<Item>();
    runs.items
      .pipe(
        map((run) =>
          this.#valued.has(node.id)
            ? outputOf(node, outlet.port, run, this.stage)
            : { ...run, fingerprint: `${run.fingerprint}.${outlet.port}` },
        ),
      )
      .subscribe(items);
    this.#outputs.set(`${outlet.node}.${outlet.port}`, { ...runs, items });
    return { ...runs, items };
  }

  #connect(node: Actor, listing: Listing | undefined): Promise<void> {
    const calls = split(node, this.#calls(node, listing), this.stage, this.scheduler, this.script.agenda);
    const templates = outputPathsOf(node).map(
      (name) => [name, pathTemplate(node.params[name] as string, calls.keys)] as const,
    );
    if (templates.length > 0) this.jobKeys.push(calls.keys);
    const toRun = (call: Item<Arguments>): Item<Outcome> => {
      if (templates.length === 0)
        return this.#valued.has(node.id) ? invoke(node, call, {}, this.stage) : { ...call, value: forgotten };
      const paths = Object.fromEntries(templates.map(([name, template]) => [name, template(call)]));
      for (const path of Object.values(paths)) this.claims.note(path, node.id, formatKeys(call.keys), calls.keys);
      return this.#write(node, call, paths);
    };
    const runs = new Subject<Item<Outcome>>();
    this.#actors.set(node.id, node);
    this.#runs.set(node.id, { ...calls, items: runs });
    return new Promise((resolve) => {
      // The queue keeps the stack flat, however long the chain of nodes.
      (node.type.acts ? this.#acted(node, calls) : calls.items.pipe(map(toRun)))
        .pipe(observeOn(queueScheduler))
        .subscribe({
          next: (run) => runs.next(run),
          error: (error) => this.events.onError(blame(error, node.id)),
          complete: () => resolve(runs.complete()),
        });
    });
  }

  #write(node: Actor, call: Item<Arguments>, paths: Record<string, string>): Item<Outcome> {
    const { stage, script } = this;
    const verdict = script.agenda.ofWriter(node, call, Object.values(paths), stage);
    const run = written(node, call, paths, verdict, script.agenda, stage);
    if (verdict === 'upToDate' || verdict === 'elsewhere') return run;
    const due = verdict === 'due' ? failingOnce(run, stage) : run;
    this.#pull(due.keys, due.value);
    return due;
  }

  #acted(node: Actor, calls: Wire<Item<Arguments>>): Observable<Item<Outcome>> {
    const { stage, scheduler, conductor, claims, events } = this;
    const { foresight, agenda } = this.script;
    const onError = (error: unknown): void => events.onError(error);
    const theatre = { stage, scheduler, conductor, claims, unneededKeys: foresight.unneededKeys, onError };
    const { runs, series } = (stage.isRehearsal ? rehearsed : performed)(node, calls, theatre);
    if (series) this.#series.set(node.id, series);
    this.jobKeys.push(calls.keys);
    const take = (run: Item<Outcome>): void => {
      if (stage.isRehearsal) agenda.enter({ node: node.id, reason: FROM_DEVICES }, run);
      this.#pull(run.keys, run.value);
    };
    return runs.pipe(tap(take));
  }

  /** Pairs a node's wires, to give an item for each time it is to run. */
  #calls(node: Actor, listing: Listing | undefined): Wire<Item<Arguments>> {
    const { id, type } = node;
    const { inputs: files, premises, mayWait = false, agenda } = this.script;
    const identify = files.fingerprinter(node);
    // In the order of the declaration, so that the main input names the item whatever the order in the file.
    const wired = [...type.inputs.keys(), ...type.params.keys()].flatMap((slot) =>
      (node.wires.get(slot) ?? []).map((outlet) => ({ slot, outlet, wire: this.#wireOf(outlet) })),
    );
    const incoming = [...new Set(wired.flatMap(({ slot, wire }) => (type.inputs.get(slot)?.gathers ? wire.keys : [])))];
    const across = type.gather?.(node.params, incoming) ?? [];
    const wires = [
      ...wired.map(({ slot, outlet, wire }, index) => {
        const port = type.inputs.get(slot);
        return port?.gathers ? this.#gathered(node, port, outlet, wire, across, `${id}/${index}`) : wire;
      }),
      // After the inputs: what a node with inputs lists, such as a model, does not name the item.
      ...(listing ? [this.feed.wireFor(listing, identify)] : []),
      ...node.after.map((other) => this.#runs.get(other) as Wire),
    ];
    const slots = wired.map(({ slot }) => slot);
    // The parts of a split that failed have no partners.
    const pairings = pair(wires, () => mayWait || agenda.lacksParts);
    for (const { slot, outlet, wire } of wired) {
      if (!type.inputs.get(slot)?.gathers && wire.keys.length < pairings.keys.length) this.#share(outlet);
    }
    const isValued = this.#valued.has(id);
    // What a device node only comes after need not be known for its rehearsal.
    const needed = type.acts && this.stage.isRehearsal ? slots.length : Infinity;
    const unlisted = files.unlistedOf(node);
    const identity = identityOf(node, slots, identify(unlisted), premises);
    const items = pairings.items.pipe(
      map(({ keys, items: inputs }) => ({
        keys,
        name: inputs[0].name,
        files: unlisted.length > 0 ? [...new Set([...filesOf(inputs), ...unlisted])] : filesOf(inputs),
        // The keys are those of the inputs, and count in theirs.
        fingerprint: chained(identity, inputs),
        gatherings: gatheringsOf(inputs),
        value: isValued ? argumentsFrom(node, slots, inputs.slice(0, needed)) : forgotten,
      })),
    );
    return { ...pairings, items };
  }

  #gathered(node: Actor, port: Port, from: Outlet, wire: Wire, allAcross: readonly string[], place: string): Wire {
    const across = wire.keys.filter((key) => allAcross.includes(key));
    const kept = wire.keys.filter((key) => !across.includes(key));
    const { stage } = this;
    const { foresight, agenda } = this.script;
    const sizes = new Map<string, number>();
    const source = this.#actors.get(from.node) as Actor;
    const name = `${from.node}.${from.port}`;
    const point = across.length > 0 ? agenda.tapAt(source, name, isSmall(port.type), node.id) : undefined;
    if (point) this.jobKeys.push(wire.keys);
    if (point) this.gathers.push({ node: node.id, keys: wire.keys, kept, isOfSmallValues: isSmall(port.type) });
    const admit = (item: Item): Item => {
      sizes.set(keyOf(item.keys, kept), (sizes.get(keyOf(item.keys, kept)) ?? 0) + 1);
      if (!point) return item;
      const member = this.#valued.has(node.id) ? agenda.kept(point, item, stage) : item;
      // Each member is computed along with its item's other sinks, while what they share is at hand.
      if (agenda.ofMember(point, node.id, pickKeys(item.keys, kept), item, stage)) this.#pull(item.keys, member.value);
      return member;
    };
    const joined = (group: Item[]): Item => {
      const gathering = point && agenda.gatheringOf(point, group, stage);
      return {
        keys: pickKeys(group[0].keys, kept),
        name: commonStart(group.map(({ name }) => name)) || nameOfNode(node.id),
        files: filesOf(group),
        fingerprint: chained(across.join(), group),
        gatherings: gathering ? [gathering] : group[0].gatherings,
        value: lazy(membersFrom(group, across, node, port, gathering, stage)),
      };
    };
    const items = wire.items.pipe(
      map(admit),
      tap({ complete: () => foresight.groupSizes.set(place, sizes) }),
      gather(kept, across, foresight.groupSizes.get(place)),
      map(joined),
    );
    return { keys: kept, items };
  }
}

// Closures made inside the operators would share their scope, and keep every input alive as long as any item.
const argumentsFrom = (
  node: Actor,
  slots: readonly (string | undefined)[],
  inputs: readonly Item[],
): Item<Arguments>['value'] => lazy((pace) => argumentsOf(node, slots, inputs, pace));

const membersFrom =
  (
    group: Item[],
    across: string[],
    node: Actor,
    port: Port,
    gathering: Gathering | undefined,
    stage: Stage,
  ): Item['value'] =>
  (pace) =>
    membersOf(group, across, node, port, gathering, stage, pace);

import type { PortType } from '../data/values.js';
import { ScopeflowError } from '../errors.js';
import { keyOf } from '../files/keys.js';
import { folderOfPattern } from '../files/pattern.js';
import { type GraphNode, outputPathsOf, withDownstream } from '../graph/graph.js';
import type { Keys } from '../node/define.js';
import type { Actor, Stage } from './invoke.js';
import { fingerprintOf, type Gathering, type Item, lazy } from './item.js';
import type { Role, Roles } from './shard.js';
import { whyDue } from './staleness.js';
import type { Slot } from './store.js';
import { failingOnce, stored } from './stored.js';
import type { ItemState } from './tally.js';

/** Something that is not up to date: a file, an entry of the graph's `outputs`, or else the value of a node. */
export interface Task {
  readonly node: string;
  readonly keys: Keys;
  readonly file?: string;
  readonly output?: string;
  readonly reason: string;
}

/** What is to be done about one run of a writer. A refusal fails that item alone. */
export type Verdict = 'due' | 'upToDate' | 'elsewhere' | ScopeflowError;

/** Where a value that is gathered or reported comes from, and where it is kept. */
export interface Tap {
  readonly node: Actor;
  /** Tells it from the graph's other taps. */
  readonly name: string;
  /** Unset if its values cannot be stored. */
  readonly storage?: { readonly folder?: string };
}

export const isSmall = (type: PortType): boolean => type === 'table' || type === 'number';

export const FROM_DEVICES = 'it comes from a device, and so is never up to date';
const FORCED = 'forced';
const NOT_STORED = 'no value is stored for these inputs and parameters';

/** The fingerprint under which an item's value is stored at a tap, and its slot. */
export function placeOf({ name, storage }: Tap, { keys, files, fingerprint }: Item): [string, Slot | undefined] {
  const folder = storage?.folder;
  return [
    fingerprintOf(fingerprint),
    folder ? { folder, name: fingerprintOf(name, keyOf(keys), files[0]) } : undefined,
  ];
}

export interface AgendaOptions {
  /** Nothing counts as up to date. */
  readonly recomputes: boolean;
  /** Where values are kept if the graph writes no file. */
  readonly spareFolder?: string;
  readonly note: (keys: Keys, state: ItemState) => void;
}

/**
 * Decides what a run has to do. The rehearsal asks it about every sink; one that is due then wants the members of the
 * gathers upstream, as far as their values are not stored. The run gets the same answers.
 */
export class Agenda {
  /** What this run is to do, and what it leaves for the plain run after the shards. */
  readonly plan: Task[] = [];
  readonly left: Task[] = [];
  readonly upToDate: string[] = [];
  /** The paths that cannot be written, where the run keeps going. */
  readonly refusals: ScopeflowError[] = [];
  /** Whether a split has failed in this pass, so that its items are missing. */
  lacksParts = false;
  roles: Roles = () => 'own';
  /** Whether the rehearsal saw every item. If not, any member may be needed. */
  isWhole = false;
  readonly #wanted = new Set<string>();
  readonly #reasons = new Map<string, { fingerprint: string; reason?: string }>();

  constructor(
    private readonly nodes: readonly GraphNode[],
    private readonly options: AgendaOptions,
  ) {}

  /** Forgets an earlier rehearsal. */
  clear(): void {
    this.plan.length = this.left.length = this.refusals.length = this.upToDate.length = 0;
    this.#wanted.clear();
  }

  /** Values are kept with the records of the first writer that they lead to, or else of the graph's first. */
  tapAt(node: Actor, name: string, isStorable: boolean, leadsTo = node.id): Tap {
    if (!isStorable || node.isFresh) return { node, name };
    const below = withDownstream(this.nodes, [leadsTo]);
    const writers = this.nodes.filter((other) => outputPathsOf(other).length > 0);
    const home = writers.find(({ id }) => below.has(id)) ?? writers.at(0);
    const folder = home ? folderOfPattern(home.params[outputPathsOf(home)[0]] as string) : this.options.spareFolder;
    return { node, name, storage: { folder } };
  }

  /** Whether all the files of one run of a writer are up to date at this moment. */
  isUpToDate(node: Actor, call: Item, paths: readonly string[], stage: Stage): boolean {
    return paths.every((path) => this.#whyDue(node, call, path, stage) === undefined);
  }

  ofWriter(node: Actor, call: Item, paths: readonly string[], stage: Stage): Verdict {
    const role = this.roles(node.id, call.keys);
    if (role === 'other' || (role === 'left' && !stage.isRehearsal)) return 'elsewhere';
    try {
      const reason = paths.map((path) => this.#settled(node, call, path, stage)).find(Boolean);
      if (reason === undefined) {
        if (role === 'own') this.options.note(call.keys, 'upToDate');
        if (role === 'own' && stage.isRehearsal) this.upToDate.push(...paths);
        return 'upToDate';
      }
      if (role === 'own') for (const path of paths) stage.results.check(path);
      if (stage.isRehearsal) for (const file of paths) this.enter({ node: node.id, file, reason }, call, role);
      return role === 'own' ? 'due' : 'elsewhere';
    } catch (error) {
      if (!stage.keepGoing || !(error instanceof ScopeflowError)) throw error;
      if (stage.isRehearsal) this.refusals.push(error);
      return error.locate({ node: node.id });
    }
  }

  /** Whether this run reports an item of the graph's `outputs`. */
  ofOutput(tap: Tap, output: string, item: Item, stage: Stage): boolean {
    const role = this.roles(tap.node.id, item.keys);
    if (role === 'own') this.options.note(item.keys, 'upToDate');
    if (role !== 'other' && stage.isRehearsal && !this.#isStored(tap, item, stage))
      this.enter({ node: tap.node.id, output, reason: this.#whyNotStored(tap) }, item, role);
    return role === 'own';
  }

  /** Whether a member of a gather is to be computed as soon as it comes. Any other is, if something asks for it. */
  ofMember(tap: Tap, gatherer: string, kept: Keys, item: Item, stage: Stage): boolean {
    if (this.roles(tap.node.id, item.keys) !== 'own') return false;
    if (!tap.storage && this.roles(gatherer, kept) !== 'own') return false;
    this.options.note(item.keys, 'upToDate');
    if (stage.isRehearsal) return false;
    // What a device gives has another fingerprint than it had in the rehearsal.
    return this.isWhole && !tap.node.isFresh
      ? this.#wanted.has(`${tap.name}${item.fingerprint}`)
      : !this.#isStored(tap, item, stage);
  }

  /** The same item, whose value is computed only if it is not stored. Only its own shard fills its slot. */
  kept<T>(tap: Tap, item: Item<T>, stage: Stage): Item<T> {
    if (!tap.storage) return failingOnce(item, stage);
    const [fingerprint, slot] = placeOf(tap, item);
    const isOwn = this.roles(tap.node.id, item.keys) === 'own';
    const value = lazy(stored(item.value, fingerprint, item, stage, isOwn ? { slot } : {}));
    return failingOnce({ ...item, value }, stage);
  }

  /** Only a rehearsal's holds on to the members. */
  gatheringOf(tap: Tap, members: readonly Item[], stage: Stage): Gathering {
    return { isPartial: false, want: stage.isRehearsal ? this.#wanting(tap, members, stage) : () => {} };
  }

  /** Notes a task in the rehearsal. */
  enter(task: Omit<Task, 'keys'>, { keys, gatherings = [] }: Item, role: Role = 'own'): void {
    (role === 'own' ? this.plan : this.left).push({ ...task, keys });
    if (role === 'own') this.options.note(keys, 'due');
    for (const gathering of gatherings) gathering.want(role === 'own');
  }

  #wanting(tap: Tap, members: readonly Item[], stage: Stage): Gathering['want'] {
    const asked = new Set<boolean>();
    return (isForThisRun) => {
      if (asked.has(isForThisRun)) return;
      asked.add(isForThisRun);
      for (const member of members) {
        const role = this.roles(tap.node.id, member.keys);
        const id = `${tap.name}${member.fingerprint}`;
        if ((role === 'other' && !isForThisRun) || this.#wanted.has(id) || this.#isStored(tap, member, stage)) continue;
        // For the run after it, a shard can compute only what can be stored.
        const isComputed = role === 'own' && (isForThisRun || tap.storage !== undefined);
        if (isComputed) this.#wanted.add(id);
        if (isComputed) this.options.note(member.keys, 'due');
        if (isComputed && tap.storage)
          this.plan.push({ node: tap.node.id, keys: member.keys, reason: this.#whyNotStored(tap) });
        for (const gathering of member.gatherings ?? []) gathering.want(isComputed || isForThisRun);
      }
    };
  }

  #isStored(tap: Tap, item: Item, { store }: Stage): boolean {
    return tap.storage !== undefined && store.has(...placeOf(tap, item));
  }

  #whyNotStored({ node }: Tap): string {
    return node.isFresh ? FROM_DEVICES : this.options.recomputes ? FORCED : NOT_STORED;
  }

  #settled(node: Actor, call: Item, path: string, stage: Stage): string | undefined {
    const known = this.#reasons.get(path);
    if (known?.fingerprint === call.fingerprint) return known.reason;
    const reason = this.#whyDue(node, call, path, stage);
    this.#reasons.set(path, { fingerprint: call.fingerprint, reason });
    return reason;
  }

  #whyDue(node: Actor, call: Item, path: string, stage: Stage): string | undefined {
    if (node.isFresh) return FROM_DEVICES;
    if (this.options.recomputes) return FORCED;
    return whyDue(stage.results.inspect(path), call.fingerprint, () => stage.provenanceOf(node.id, call));
  }
}

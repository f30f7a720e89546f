import { allDone, forEachAtOnce } from '../compute/concurrency.js';
import type { Pace } from '../compute/pace.js';
import { type Doer, type Resources, Work } from '../compute/work.js';
import type { Image, Region } from '../data/image.js';
import { isImageType, type PortType, type Value } from '../data/values.js';
import type { ScopeflowError } from '../errors.js';
import { pickKeys } from '../files/keys.js';
import type { Results } from '../files/results.js';
import type { GraphNode } from '../graph/graph.js';
import type { Member, Port, Subject } from '../node/define.js';
import type { Param } from '../node/params.js';
import { parseParam } from '../node/validate.js';
import { rereadable } from '../pixels/bands.js';
import { asLabels, asMask } from '../pixels/kinds.js';
import { embeddable, type Provenance } from '../provenance/provenance.js';
import { isSmall } from './agenda.js';
import { blame, NotYetKnown } from './blame.js';
import { fingerprintOf, type Gathering, isPartial, type Item, lazy } from './item.js';
import type { Store } from './store.js';
import { stored } from './stored.js';

/** What the nodes of one pass through the graph share. */
export interface Stage {
  readonly resources: Resources;
  readonly signal: AbortSignal;
  readonly results: Results;
  /** A rehearsal may open files to describe them, but reads no pixels and writes nothing. */
  readonly isRehearsal: boolean;
  readonly keepGoing: boolean;
  readonly store: Store;
  /** What a result of this node would say of itself. */
  readonly provenanceOf: (node: string, item: Omit<Item, 'value'>) => Provenance;
  /** Gets the failure of a member that a gather goes on without, which may have had no job of its own to report it. */
  readonly onLeftOut?: (error: unknown) => void;
  /** By fingerprint, what has failed in earlier rounds and is not to be tried again. */
  readonly failures?: Map<string, ScopeflowError>;
  /** In a preview nothing is computed ahead: only splits get jobs. */
  readonly isPreview?: boolean;
}

/** A node as it is run. */
export interface Actor extends GraphNode, Doer {
  /** The outputs that several readers pull, which are therefore cached. */
  readonly shared: ReadonlySet<string>;
  /** Its items come from a device or a live source, so nothing of them is stored or up to date. */
  readonly isFresh: boolean;
}

/** A node's parameters and inputs for one item. */
export interface Arguments {
  readonly inputs: Readonly<Record<string, unknown>>;
  readonly params: Readonly<Record<string, unknown>>;
}

/** What `run` returned. */
export type Outcome = Awaited<ReturnType<GraphNode['type']['run']>>;

function asType(value: unknown, type: PortType): unknown {
  return type === 'mask' ? asMask(value as Image) : type === 'labels' ? asLabels(value as Image) : value;
}

/** The values of a gathered group. When the run keeps going, a failed item's rows are left out; its planes cannot be. */
export async function membersOf(
  group: readonly Item[],
  across: readonly string[],
  node: Actor,
  port: Port,
  gathering: Gathering | undefined,
  stage: Stage,
  pace?: Pace,
): Promise<Member<unknown>[]> {
  const members: Member<unknown>[] = [];
  let failure: unknown;
  const take = async ({ keys, name, value }: Item, index: number): Promise<void> => {
    try {
      members[index] = { keys: pickKeys(keys, across), name, value: asType(await value(pace), port.type) };
    } catch (error) {
      if (!stage.keepGoing || stage.isRehearsal || stage.signal.aborted || port.type !== 'table') throw error;
      failure = error;
      stage.onLeftOut?.(error);
    }
  };
  await forEachAtOnce(group, () => stage.resources.threads, take);
  const whole = members.filter(Boolean);
  if (whole.length === 0) throw failure;
  if (gathering) gathering.isPartial = whole.length < group.length || group.some(isPartial);
  const lost = group.length - whole.length;
  if (lost > 0) stage.resources.warn(`the rows of ${lost} failed item${lost > 1 ? 's' : ''} are left out`, node.id);
  return whole;
}

/** Gets the values on a node's wires. `slots` says which port or parameter each item is for; the others only come first. */
export async function argumentsOf(
  node: Actor,
  slots: readonly (string | undefined)[],
  items: readonly Item[],
  pace?: Pace,
): Promise<Arguments> {
  const { type } = node;
  const values = await allDone(items.map((item) => item.value(pace)));
  const inputs: Record<string, unknown> = {};
  const params = { ...node.params };
  for (const name of node.wires.keys()) {
    const given = values.filter((_, index) => slots[index] === name);
    const port = type.inputs.get(name);
    if (!port) params[name] = parseParam(name, type.params.get(name) as Param, given[0]);
    else if (port.gathers) inputs[name] = given.flat();
    else inputs[name] = port.many ? given.map((value) => asType(value, port.type)) : asType(given[0], port.type);
  }
  if (Object.keys(inputs).length < node.wires.size) type.check?.(params, [...node.wires.keys()]);
  return { inputs, params };
}

/** Runs a node for one item. `paths` are its output paths, with the item's keys filled in. */
export function invoke(
  node: Actor,
  { value: getArguments, ...item }: Item<Arguments>,
  paths: Readonly<Record<string, string>>,
  stage: Stage,
  special: Partial<Pick<Subject, 'save' | 'performance'>> = {},
): Item<Outcome> {
  const { id, type } = node;
  const { keys, name, files, fingerprint } = item;
  const { resources, signal, results } = stage;
  const save: Subject['save'] = (path, write) => {
    const provenance = stage.provenanceOf(id, item);
    return results.save(path, { node: id, fingerprint, provenance }, signal, (to) => write(to, embeddable(provenance)));
  };
  const cached: Subject['cached'] = (step, compute) =>
    node.isFresh ? compute() : stored(compute, fingerprintOf(fingerprint, step), item, stage)();
  const value = lazy(async (pace) => {
    try {
      if (stage.isRehearsal && Object.keys(paths).length > 0) throw new NotYetKnown();
      const { inputs, params } = await getArguments(pace);
      signal.throwIfAborted();
      const work = new Work(resources, signal, node, pace);
      const subject = { keys, name, file: files[0], fingerprint, save, cached, ...special };
      const start = performance.now();
      const outcome = type.run(inputs, { ...params, ...paths }, work, subject);
      work.charge(performance.now() - start);
      return await outcome;
    } catch (error) {
      throw blame(error, id, files[0]);
    }
  });
  return { ...item, value };
}

const owned = new WeakSet<Image>();

/** Makes an image's reads count as its node's: for time, for memory, and in errors and warnings. */
function attributed(image: Image, node: Actor, file: string | undefined, stage: Stage): Image {
  const { formula, runs } = image;
  // A later node that fuses with this one reads the formula's inputs itself.
  const inputs = [...(formula?.inputs ?? [])].map(
    ([name, input]) => [name, owned.has(input) ? input : attributed(input, node, file, stage)] as const,
  );
  const asNode =
    <Place, Result>(read: (place: Place, work: Work) => Promise<Result>) =>
    async (place: Place, work: Work): Promise<Result> => {
      await Promise.resolve(); // Keeps the stack flat, however long the chain of nodes.
      if (stage.isRehearsal) throw new NotYetKnown();
      try {
        return await read(place, work.nested(node));
      } catch (error) {
        throw blame(error, node.id, file);
      }
    };
  const result: Image = {
    ...image,
    formula: formula && { ...formula, inputs: new Map(inputs), nodes: [...formula.nodes, node.id] },
    runs: runs && { ...runs, read: asNode(runs.read) },
    read: asNode((region: Region, work) => image.read(region, work)),
  };
  owned.add(result);
  return result;
}

/** The item that one output port gives for a run of its node. */
export function outputOf(node: Actor, port: string, run: Item<Outcome>, stage: Stage): Item {
  const { keys, name, files, gatherings } = run;
  const fingerprint = `${run.fingerprint}.${port}`;
  // Only `lazy` may hold on to the run: a gathered table must not keep its item's images alive.
  const value = valueOf(node, port, run, stage);
  const kept = isMeasurement(node, port)
    ? stored(value, fingerprintOf(fingerprint), run, stage, { onlyIfCostly: true })
    : value;
  return { keys, name, files, fingerprint, gatherings, value: lazy(kept) };
}

const isMeasurement = ({ type, isFresh }: Actor, port: string): boolean =>
  !isFresh &&
  isSmall((type.outputs.get(port) as Port).type) &&
  [...type.inputs.values()].some((input) => isImageType(input.type));

function valueOf(node: Actor, port: string, run: Item<Outcome>, stage: Stage): Item<Value>['value'] {
  return async (pace) => {
    try {
      const output = (await run.value(pace))[port];
      const value = typeof output === 'function' ? await output() : output;
      if (value === undefined) throw new Error(`the node gave nothing for its output "${port}"`);
      if (!isImageType((node.type.outputs.get(port) as Port).type)) return value;
      const image = value as Image;
      return attributed(node.shared.has(port) ? rereadable(image) : image, node, run.files[0], stage);
    } catch (error) {
      throw blame(error, node.id, run.files[0]);
    }
  };
}

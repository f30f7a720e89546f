/** The runs of writers that need not, or must not, write. */
import { statSync } from 'node:fs';
import { Work } from '../compute/work.js';
import type { Image } from '../data/image.js';
import { isImageType, type Value } from '../data/values.js';
import { ScopeflowError } from '../errors.js';
import { recordOf, vouchesFor } from '../files/record.js';
import { stampOf } from '../files/stamps.js';
import type { Port } from '../node/define.js';
import type { Agenda, Verdict } from './agenda.js';
import { blame, NotYetKnown } from './blame.js';
import { type Actor, type Arguments, invoke, type Outcome, type Stage } from './invoke.js';
import { type Item, type Lazy, lazy } from './item.js';

type Paths = Readonly<Record<string, string>>;

/** Gives a check that a file still holds what this run expects, though another run may be writing to its folder. */
function guardOf(path: string, fingerprint: string): () => void {
  let stamp: string | undefined;
  return () => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats || stampOf(stats) === stamp) return;
    const record = recordOf(path, stats);
    stamp = stampOf(stats);
    if (!vouchesFor(record, stats) || record.fingerprint === fingerprint) return;
    stamp = undefined;
    throw new ScopeflowError('another run replaced it while this one was reading it; give each a folder of its own', {
      file: path,
    });
  };
}

function guarded(node: Actor, outcome: Outcome, paths: Paths, fingerprint: string): Outcome {
  const guards = Object.values(paths).map((path) => guardOf(path, fingerprint));
  const check = (): void => guards.forEach((guard) => guard());
  const checked = async (port: string, output: Outcome[string]): Promise<Value> => {
    const value = await Promise.resolve(typeof output === 'function' ? output() : output).finally(check);
    if (!isImageType((node.type.outputs.get(port) as Port).type)) return value;
    const image = value as Image;
    const read: Image['read'] = async (region, work) => {
      using block = await image.read(region, work);
      check();
      return block.retain();
    };
    return { ...image, runs: undefined, read };
  };
  return Object.fromEntries(Object.entries(outcome).map(([port, output]) => [port, () => checked(port, output)]));
}

/** The outputs of a writer whose files are up to date. One that cannot tell them from the files runs, and saves nothing. */
async function reopened(node: Actor, call: Item<Arguments>, paths: Paths, stage: Stage): Promise<Outcome> {
  const { type, wires, params } = node;
  if (type.outputs.size === 0) return {};
  const isKnown = ![...wires.keys()].some((name) => type.params.has(name));
  const work = new Work(stage.resources, stage.signal, node);
  const outcome = isKnown ? type.reopen?.({ ...params, ...paths }, work) : undefined;
  return outcome ?? invoke(node, call, paths, stage, { save: () => Promise.resolve() }).value();
}

function valueOf(
  node: Actor,
  call: Item<Arguments>,
  paths: Paths,
  verdict: Verdict,
  agenda: Agenda,
  stage: Stage,
): Lazy<Outcome> {
  return async (pace) => {
    try {
      if (typeof verdict !== 'string') throw verdict;
      if (verdict === 'due')
        return guarded(node, await invoke(node, call, paths, stage).value(pace), paths, call.fingerprint);
      if (verdict === 'upToDate' || agenda.isUpToDate(node, call, Object.values(paths), stage))
        return guarded(node, await reopened(node, call, paths, stage), paths, call.fingerprint);
      if (stage.isRehearsal) throw new NotYetKnown();
      // The file is another shard's to write, so this one reads a copy of its own.
      const copies = Object.entries(paths).map(([name, path]) => [name, stage.results.scratchFor(path)] as const);
      return await invoke(node, call, Object.fromEntries(copies), stage, { save: (to, write) => write(to) }).value(
        pace,
      );
    } catch (error) {
      throw blame(error, node.id, call.files[0]);
    }
  };
}

/** One run of a node that has output paths. */
export function written(
  node: Actor,
  call: Item<Arguments>,
  paths: Paths,
  verdict: Verdict,
  agenda: Agenda,
  stage: Stage,
): Item<Outcome> {
  const gatherings = verdict === 'upToDate' ? undefined : call.gatherings;
  return { ...call, gatherings, value: lazy(valueOf(node, call, paths, verdict, agenda, stage)) };
}

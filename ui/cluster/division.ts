import { keyOf } from '../../engine/files/keys.js';
import type { Graph } from '../../engine/graph/graph.js';
import { runRound } from '../../engine/run/run.js';
import type { RunResult } from '../../engine/run/terms.js';
import type { Allotment } from '../../engine/run/shard.js';
import type { Submission } from './submission.js';

const USUAL_SHARDS = 16;

export interface Division extends Pick<Submission, 'shards' | 'submitted' | 'items' | 'gathered'> {
  /** The dry run of the whole batch. */
  readonly result: RunResult;
}

/** Finds the shards that have work to do. It goes by the records of the results, so it needs no history of jobs. */
export async function divide(
  graph: Graph,
  { shards: wanted, force }: { shards?: number; force?: boolean },
  onWarning: (message: string) => void,
): Promise<Division> {
  let allot: (count: number) => Allotment = () => () => undefined;
  // The jobs may not see this machine's cache.
  const options = { dryRun: true, keepGoing: true, cache: 'off', force, onWarning };
  const result = await runRound(graph, options, { onLaid: (given) => (allot = given) });
  const tasks = result.plan ?? [];
  const finest = tasks.reduce((most, { keys }) => Math.max(most, Object.keys(keys).length), 0);
  const due = new Set(tasks.filter(({ keys }) => Object.keys(keys).length === finest).map(({ keys }) => keyOf(keys)));
  const shards = wanted ?? Math.max(1, Math.min(USUAL_SHARDS, due.size + result.items.upToDate));
  const shardOf = allot(shards);
  const places = tasks.map(({ node, keys }) => shardOf(node, keys));
  const submitted = [...new Set(places)].filter((shard) => shard !== undefined).sort((a, b) => a - b);
  const gathered = tasks.flatMap(({ file }, at) => (places[at] === undefined ? (file ?? []) : []));
  const items = submitted.length > 0 ? due.size : 0;
  return { result, shards, submitted, items, gathered };
}

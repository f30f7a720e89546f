import { basename } from 'node:path';
import { isObservable } from 'rxjs';
import type { Work } from '../compute/work.js';
import { ScopeflowError, UsageError } from '../errors.js';
import { formatKeys, keyOf } from '../files/keys.js';
import { inputAt, isPresent, isSameInput } from '../files/stamps.js';
import { type Graph, withUpstream } from '../graph/graph.js';
import type { Provenance } from '../provenance/provenance.js';
import { displayPath } from '../text/paths.js';
import { listOf, quote } from '../text/suggest.js';
import { BUILD } from '../version.js';
import { drivesDevices, runRound } from './run.js';
import type { Round, RunOptions, RunResult } from './terms.js';
import { type Listings, listSources } from './sources.js';

/** The ways in which the repeat may come out otherwise. `moved` has the inputs that are now looked for elsewhere. */
function differences(graph: Graph, made: Provenance, moved: ReadonlyMap<string, string>): string[] {
  const { build, plugins = [], inputs, incomplete } = made;
  const pairs = inputs.map((then) => ({ then, now: inputAt(moved.get(basename(then.path)) ?? then.path) }));
  const gone = pairs.filter(({ now, then }) => isPresent(then) && !isPresent(now));
  const changed = pairs.filter(({ now, then }) => isPresent(now) && !isSameInput(then, now));
  const names = (some: typeof pairs): string => listOf(some.map(({ now }) => displayPath(now.path)));
  const edited = plugins.filter(({ identity }) => !graph.plugins.some((plugin) => plugin.identity === identity));
  return [
    build !== BUILD && `it was made by release ${build}, and this is ${BUILD}`,
    ...edited.map(({ file }) => `the plug-in ${displayPath(file)} has changed since it was made`),
    changed.length > 0 && `inputs have changed since it was made: ${names(changed)}`,
    gone.length > 0 && `inputs are gone since it was made: ${names(gone)}`,
    incomplete === true && 'it lacks items that failed',
  ].filter((line) => line !== false);
}

/**
 * Makes one result again, from the files it was made from and no others. `graph` is that of its provenance; with
 * `isMoved` its sources point elsewhere, and the files are told by their names.
 */
export async function repeatResult(
  graph: Graph,
  made: Provenance,
  isMoved: boolean,
  options: RunOptions,
): Promise<RunResult> {
  if (drivesDevices(graph))
    throw new UsageError('a graph with device nodes is never repeated from a result; to acquire again, run its file');
  const { node, keys, inputs } = made;
  const nodes = withUpstream(graph.nodes, [node]);
  const nameOf = (path: string): string => (isMoved ? basename(path) : path);
  const known = new Set(inputs.map(({ path }) => nameOf(path)));
  const warn = (moved: ReadonlyMap<string, string>): void => {
    for (const line of differences(graph, made, moved)) options.onWarning?.(`the result may differ, as ${line}`);
  };
  const list = async (work: Work): Promise<Listings> => {
    if (!isMoved) warn(new Map());
    const listings = await listSources(graph, nodes, work, (file) => !known.has(nameOf(file)));
    const files = [...listings.values()].flatMap(({ entries }) =>
      isObservable(entries) ? [] : entries.flatMap((entry) => entry.files),
    );
    if (isMoved) warn(new Map(files.map((file) => [basename(file), file])));
    return listings;
  };
  const roles: Round['roles'] = (id, own) => (id === node && keyOf(own) === keyOf(keys) ? 'own' : 'other');
  // What failed then may fail again, and must not keep the rest from being made.
  const keepGoing = options.keepGoing ?? made.incomplete;
  const result = await runRound(
    { ...graph, file: made.graphFile },
    { ...options, keepGoing },
    { nodes, list, roles, mayWait: true },
  );
  if (!result.ok || result.files.length + result.upToDate.length > 0) return result;
  const item = formatKeys(keys) || 'of the result';
  const reason = `the item ${item} no longer reaches node ${quote(node)}; put its inputs back, or name their place with --set NODE.path=…`;
  return { ...result, ok: false, errors: [new ScopeflowError(reason)] };
}

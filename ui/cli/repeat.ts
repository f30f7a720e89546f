import { extname } from 'node:path';
import { UsageError } from '../../engine/errors.js';
import { FORMATS } from '../../engine/formats/list.js';
import type { Graph } from '../../engine/graph/graph.js';
import { checkGraph } from '../../engine/graph/load.js';
import { YamlSource } from '../../engine/graph/yaml-source.js';
import { Catalogue } from '../../engine/node/catalogue.js';
import { provenanceOf } from '../../engine/provenance/find.js';
import { repeatResult } from '../../engine/run/repeat.js';
import { displayPath } from '../../engine/text/paths.js';
import { FAMILIES } from '../../nodes/index.js';
import type { PerformFlags, Runner } from './perform.js';
import { type SettingFlags, settingsOf } from './settings.js';

const RESULT_EXTENSIONS = [
  '.csv',
  '.tsv',
  '.ecsv',
  '.svg',
  '.xml',
  '.gz',
  ...FORMATS.flatMap((each) => each.extensions),
];

/** The graph that a result carries, and how to make that result again. Nothing if the file may itself be a graph. */
export async function repeatOf(
  path: string,
  flags: SettingFlags & PerformFlags,
): Promise<{ graph: Graph; runner: Runner } | undefined> {
  const made = provenanceOf(path);
  const name = displayPath(path);
  if (!made && !RESULT_EXTENSIONS.includes(extname(path).toLowerCase())) return undefined;
  if (!made) {
    throw new UsageError(
      `${name} is not a graph, and does not say how it was made; if scopeflow wrote it, put it back beside its .scopeflow folder; to process it, run a graph with --set input=${name}`,
    );
  }
  if (made.node === '')
    throw new UsageError(
      `${name} is the report of a run; repeat one of its results, or run ${displayPath(made.graphFile)}`,
    );
  if (made.graph === undefined)
    throw new UsageError(`${name} is from a release that did not keep the graph; run ${displayPath(made.graphFile)}`);
  if (flags.shard ?? flags.watch)
    throw new UsageError('--shard and --watch are for a graph, not for one of its results');
  const set = settingsOf(flags);
  const source = new YamlSource(path, made.graph);
  const graph = await checkGraph(source, new Catalogue(FAMILIES), { set, allowPlugins: flags.allowPlugins });
  const isMoved = graph.nodes.some(({ id, type }) =>
    [...type.params].some(([param, { role }]) => role === 'path' && Object.hasOwn(set, `${id}.${param}`)),
  );
  return { graph, runner: (own, options) => repeatResult(own, made, isMoved, options) };
}

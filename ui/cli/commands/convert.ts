import { resolve } from 'node:path';
import type { Command } from 'commander';
import { GraphError, UsageError } from '../../../engine/errors.js';
import type { Graph } from '../../../engine/graph/graph.js';
import { checkGraph } from '../../../engine/graph/load.js';
import { YamlSource } from '../../../engine/graph/yaml-source.js';
import { Catalogue } from '../../../engine/node/catalogue.js';
import { FAMILIES } from '../../../nodes/index.js';
import type { PerformFlags } from '../perform.js';
import { type SettingFlags, settingsOf } from '../settings.js';
import { runAndReport } from './run.js';

/** The flags that stand for a node's parameter of the same name. */
const PARAMETERS = {
  read: ['series', 'level', 'dataset', 'axes', 'shape', 'dtype', 'incomplete'],
  write: ['compression', 'tile', 'pyramid', 'imagej', 'ngff', 'quality'],
};

async function graphFor(input: string, output: string, flags: SettingFlags & Record<string, unknown>): Promise<Graph> {
  const kind = /\.(e?csv|tsv|json)$/i.test(output) ? 'table' : 'image';
  const graph = {
    scopeflow: 1,
    params: { in: { type: 'path' }, out: { type: 'path' } },
    nodes: {
      read: { type: `${kind}.read`, with: { path: '${in}' } },
      write: { type: `${kind}.write`, in: { [kind]: 'read' }, with: { path: '${out}' } },
    },
  };
  const set: Record<string, unknown> = { ...settingsOf(flags), in: input, out: output };
  for (const [node, names] of Object.entries(PARAMETERS))
    for (const name of names) if (flags[name] !== undefined) set[`${node}.${name}`] = flags[name];
  try {
    return await checkGraph(new YamlSource(resolve('convert'), JSON.stringify(graph)), new Catalogue(FAMILIES), {
      set,
    });
  } catch (error) {
    // The user wrote no graph, so its lines and columns would say nothing.
    throw error instanceof GraphError ? new UsageError(error.problems.map(({ message }) => message).join('\n')) : error;
  }
}

export default function convert(input: string, output: string, _: unknown, command: Command): Promise<number> {
  const flags = command.optsWithGlobals<SettingFlags & PerformFlags & Record<string, unknown>>();
  return runAndReport(() => graphFor(input, output, flags), flags);
}

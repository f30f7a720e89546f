import type { Command } from 'commander';
import { pool } from '../../../engine/compute/pool.js';
import { GraphError, UsageError } from '../../../engine/errors.js';
import type { Graph } from '../../../engine/graph/graph.js';
import { driversOf, loadGraph } from '../../load.js';
import { perform, type PerformFlags } from '../perform.js';
import { printJson, say } from '../report.js';
import { type SettingFlags, settingsOf } from '../settings.js';
import { jsonOf, printSummary, tallyInWords } from '../summary.js';

/** Runs a graph, prints what came of it, and gives the exit status. */
export async function runAndReport(
  load: () => Promise<Graph>,
  flags: PerformFlags & { json?: boolean },
): Promise<number> {
  if (!flags.dryRun) pool.warm();
  try {
    const { status, result } = await perform(await load(), flags);
    if (flags.json) printJson(result ? jsonOf(result) : { ok: false, errors: ['interrupted'] });
    else if (result) printSummary(result);
    const tally = result && !flags.json && tallyInWords(result);
    if (tally) say(tally);
    return status;
  } catch (error) {
    const isRefusal = error instanceof GraphError || error instanceof UsageError;
    if (flags.json && isRefusal) printJson({ ok: false, errors: error.message.split('\n') });
    throw error;
  }
}

export default function run(name: string, _: unknown, command: Command): Promise<number> {
  const flags = command.optsWithGlobals<SettingFlags & PerformFlags & { rig?: string }>();
  return runAndReport(async () => {
    const graph = await loadGraph(name, { set: settingsOf(flags), allowPlugins: flags.allowPlugins });
    // A wrong rig is bad usage, even if no node would have asked for it until late in the run.
    if (flags.rig !== undefined) {
      const { readRig } = await import('../../../hardware/rig/read.js');
      await readRig(flags.rig, driversOf(graph), flags.allowPlugins);
    }
    return graph;
  }, flags);
}

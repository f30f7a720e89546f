import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { pool } from '../../../engine/compute/pool.js';
import { GraphError, UsageError } from '../../../engine/errors.js';
import type { Graph } from '../../../engine/graph/graph.js';
import { graphFile } from '../../bundled.js';
import { driversOf, loadGraph } from '../../load.js';
import { perform, type PerformFlags, type Runner } from '../perform.js';
import { printJson, say } from '../report.js';
import { type SettingFlags, settingsOf } from '../settings.js';
import { jsonOf, printSummary, tallyInWords } from '../summary.js';

/** Runs a graph, prints what came of it, and gives the exit status. */
export async function runAndReport(
  load: () => Promise<Graph | { graph: Graph; runner?: Runner }>,
  flags: PerformFlags,
): Promise<number> {
  if (!flags.dryRun) pool.warm();
  try {
    const loaded = await load();
    const { graph, runner } = 'graph' in loaded ? loaded : { graph: loaded, runner: undefined };
    const { status, result } = await perform(graph, flags, runner);
    if (flags.json) printJson(result ? jsonOf(result) : { ok: false, errors: ['interrupted'] });
    else if (result && !flags.watch) printSummary(result);
    const tally = result && !flags.json && tallyInWords(result);
    if (tally) say(tally);
    return status;
  } catch (error) {
    const isRefusal = error instanceof GraphError || error instanceof UsageError;
    if (flags.json && isRefusal) printJson({ ok: false, errors: error.message.split('\n') });
    throw error;
  } finally {
    // On exit, Node would end the threads one after the other.
    await pool.close();
  }
}

export default function run(name: string, _: unknown, command: Command): Promise<number> {
  const flags = command.optsWithGlobals<SettingFlags & PerformFlags & { rig?: string }>();
  return runAndReport(async () => {
    if (flags.settle !== undefined && !flags.watch) throw new UsageError('--settle is for --watch; add that too');
    const file = graphFile(name);
    const repeat =
      !/\.ya?ml$/i.test(file) && existsSync(file) && (await (await import('../repeat.js')).repeatOf(file, flags));
    if (repeat) return repeat;
    const graph = await loadGraph(name, { set: settingsOf(flags), allowPlugins: flags.allowPlugins });
    // A wrong rig is bad usage, even if no node would have asked for it until late in the run.
    if (flags.rig !== undefined) {
      const { readRig } = await import('../../../hardware/rig/read.js');
      await readRig(flags.rig, driversOf(graph), flags.allowPlugins);
    }
    return { graph, runner: flags.watch ? (await import('../watch.js')).watching(flags) : undefined };
  }, flags);
}

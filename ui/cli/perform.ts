import { setFlagsFromString } from 'node:v8';
import type { Graph } from '../../engine/graph/graph.js';
import { runGraph, type RunOptions, type RunResult } from '../../engine/run/run.js';
import { ProgressDisplay } from './progress.js';
import { promptOperator } from './prompt.js';
import { EXIT, reportError, say } from './report.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface PerformFlags extends Pick<
  RunOptions,
  'threads' | 'memory' | 'force' | 'keepGoing' | 'dryRun' | 'shard'
> {
  readonly verbose?: boolean;
}

/** V8's flags differ between releases, so these are set only on Node 20, where they were measured. */
function tuneV8(): void {
  if (!process.versions.v8.startsWith('11.3.')) return;
  // Optimising code that is merely warm took a sixth of the processor time of a run of a few seconds.
  setFlagsFromString('--interrupt-budget=1000000');
  // Otherwise the garbage of a long batch piles up to several times what is in use.
  setFlagsFromString('--heap-growing-percent=50');
}

/** Runs a graph in a terminal: with progress, warnings, errors and Ctrl+C. An interrupted run has no result. */
export async function perform(graph: Graph, flags: PerformFlags): Promise<{ status: number; result?: RunResult }> {
  tuneV8();
  const display = new ProgressDisplay(process.stderr);
  const interruption = new AbortController();
  // npm passes the terminal's Ctrl+C on a second time, which must not cut the tidying short.
  const interrupt = (): void => interruption.abort();
  for (const signal of SIGNALS) process.on(signal, interrupt);
  let isAsking = false;
  try {
    const result = await runGraph(graph, {
      ...flags,
      signal: interruption.signal,
      prompt: async (request, signal) => {
        isAsking = true;
        display.clear();
        await promptOperator(request, signal).finally(() => (isAsking = false));
      },
      onProgress: (progress) => isAsking || display.show(progress),
      onWarning: (message) => {
        display.clear();
        say(`warning: ${message}`);
      },
    });
    display.clear();
    for (const error of result.errors) reportError(error, flags.verbose ?? false);
    return { status: result.ok ? EXIT.done : EXIT.failed, result };
  } catch (error) {
    display.clear();
    if (!interruption.signal.aborted) throw error;
    say(
      graph.nodes.some(({ type }) => type.acts)
        ? 'interrupted; what was acquired is kept'
        : 'interrupted; no unfinished file was left',
    );
    return { status: EXIT.interrupted };
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

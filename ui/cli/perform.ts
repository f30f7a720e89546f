import { setFlagsFromString } from 'node:v8';
import type { Graph } from '../../engine/graph/graph.js';
import { runGraph, type RunOptions, type RunResult } from '../../engine/run/run.js';
import { ProgressDisplay } from './progress.js';
import { EXIT, reportError, say } from './report.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface PerformFlags extends Pick<RunOptions, 'threads' | 'memory' | 'force' | 'keepGoing' | 'dryRun'> {
  readonly verbose?: boolean;
}

/** Runs a graph in a terminal: with progress, warnings, errors and Ctrl+C. An interrupted run has no result. */
export async function perform(graph: Graph, flags: PerformFlags): Promise<{ status: number; result?: RunResult }> {
  // Node 20 optimises code that is merely warm, which took a sixth of the processor time of a run of a few seconds.
  // Later releases have no such flag.
  if (process.versions.v8.startsWith('11.3.')) setFlagsFromString('--interrupt-budget=1000000');
  const display = new ProgressDisplay(process.stderr);
  const interruption = new AbortController();
  // npm passes the terminal's Ctrl+C on a second time, which must not cut the tidying short.
  const interrupt = (): void => interruption.abort();
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    const result = await runGraph(graph, {
      ...flags,
      signal: interruption.signal,
      onProgress: (progress) => display.show(progress),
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
    say('interrupted; no unfinished file was left');
    return { status: EXIT.interrupted };
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

import { resolve } from 'node:path';
import type { Graph } from '../../engine/graph/graph.js';
import { runGraph } from '../../engine/run/run.js';
import type { RunOptions, RunResult } from '../../engine/run/terms.js';
import { displayPath } from '../../engine/text/paths.js';
import type { Account } from '../report/account.js';
import { ProgressDisplay } from './progress.js';
import { EXIT, reportError, say } from './report.js';
import { tuneV8 } from './v8-flags.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface PerformFlags extends Pick<
  RunOptions,
  'threads' | 'memory' | 'gpu' | 'force' | 'keepGoing' | 'dryRun' | 'shard'
> {
  readonly verbose?: boolean;
  readonly json?: boolean;
  readonly watch?: boolean;
  readonly settle?: number;
  /** Where to write a report. */
  readonly report?: string;
}

/** `clear` takes the progress bar away, so that something can be printed. */
export type Runner = (graph: Graph, options: RunOptions, clear: () => void) => Promise<RunResult>;

/** Gives what writes the report after the run, and says whether it could. Its path is checked at once. */
async function reporterFor(flags: PerformFlags): Promise<(account: Account) => Promise<boolean>> {
  if (flags.report === undefined) return () => Promise.resolve(true);
  const path = resolve(flags.report);
  const { checkReportPath, writeReport } = await import('../report/write.js');
  checkReportPath(path, flags.force);
  return async (account) => {
    try {
      if (!flags.dryRun) await writeReport(path, account, flags);
      say(`${flags.dryRun ? 'would write' : 'wrote'} the report ${displayPath(path)}`);
      return true;
    } catch (error) {
      reportError(error, flags.verbose ?? false);
      return false;
    }
  };
}

/** Runs a graph in a terminal: with progress, warnings, errors and Ctrl+C. An interrupted run has no result. */
export async function perform(
  graph: Graph,
  flags: PerformFlags,
  runner: Runner = runGraph,
): Promise<{ status: number; result?: RunResult }> {
  tuneV8();
  const display = new ProgressDisplay(process.stderr);
  const interruption = new AbortController();
  // npm passes the terminal's Ctrl+C on a second time, which must not cut the tidying short.
  const interrupt = (): void => interruption.abort();
  for (const signal of SIGNALS) process.on(signal, interrupt);
  let isAsking = false;
  try {
    const report = await reporterFor(flags);
    const [started, warnings] = [new Date(), [] as string[]];
    const options: RunOptions = {
      ...flags,
      signal: interruption.signal,
      prompt: async (request, signal) => {
        const { promptOperator } = await import('./prompt.js');
        isAsking = true;
        display.clear();
        await promptOperator(request, signal).finally(() => (isAsking = false));
      },
      onProgress: (progress) => isAsking || display.show(progress),
      onWarning: (message) => {
        display.clear();
        warnings.push(message);
        say(`warning: ${message}`);
      },
    };
    const result = await runner(graph, options, () => display.clear());
    display.clear();
    for (const error of result.errors) reportError(error, flags.verbose ?? false);
    const isReported = await report({ graph, result, warnings, started, ms: Date.now() - started.getTime() });
    if (interruption.signal.aborted) return { status: EXIT.interrupted, result };
    return { status: result.ok && isReported ? EXIT.done : EXIT.failed, result };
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

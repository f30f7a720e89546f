import { writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { Resources, Work } from '../../engine/compute/work.js';
import { UsageError } from '../../engine/errors.js';
import { Results } from '../../engine/files/results.js';
import { graphText } from '../../engine/provenance/graph-text.js';
import { fingerprintOf } from '../../engine/run/item.js';
import { defaultMemory } from '../../engine/run/run.js';
import type { RunOptions } from '../../engine/run/terms.js';
import { BUILD } from '../../engine/version.js';
import type { Account } from './account.js';

const quietly = (): void => {};

/** Refuses, before a long run, a report that could not be written after it. */
export function checkReportPath(path: string, force = false): void {
  if (!/\.html?$/i.test(path)) throw new UsageError('a report is a web page; end the name after --report in .html');
  using results = new Results(force, quietly);
  results.check(path);
}

/** Writes the page like any result: whole or not at all, and never over a file that scopeflow did not write. */
export async function writeReport(
  path: string,
  account: Account,
  options: Pick<RunOptions, 'threads' | 'memory' | 'force'>,
): Promise<void> {
  const { threads = availableParallelism(), memory = defaultMemory(), force = false } = options;
  // The work is bounded, and a watch that Ctrl+C ends is still to have its report.
  const { signal } = new AbortController();
  const { graph } = account;
  using resources = new Resources(threads, memory, quietly);
  const page = await (await import('./page.js')).pageOf(account, new Work(resources, signal));
  using results = new Results(force, quietly);
  const about = { build: BUILD, graphFile: graph.file, graph: graphText(graph), node: '', keys: {}, inputs: [] };
  const origin = {
    node: '',
    fingerprint: fingerprintOf(page),
    provenance: { scopeflowProvenance: 1 as const, ...about },
  };
  await results.save(path, origin, signal, (staged) => writeFile(staged, page));
}

/** What the jobs of `submit` run. */
import { rmSync } from 'node:fs';
import { parse } from 'yaml';
import { messageOf, ScopeflowError, UsageError } from '../../../engine/errors.js';
import { recordPath } from '../../../engine/files/record.js';
import { runRound } from '../../../engine/run/run.js';
import type { Progress } from '../../../engine/run/terms.js';
import { digestOf, JobFolder, type Outcome, type Part, type Submission } from '../../cluster/submission.js';
import { loadGraph } from '../../load.js';
import { perform, type Runner } from '../perform.js';
import { EXIT, say } from '../report.js';
import { printSummary, tallyInWords } from '../summary.js';

const NOTE_EVERY_MS = 5000;
const MOST_NOTED_ERRORS = 5;

/** The job's share of its node. As elsewhere, half of the memory is for pixels. */
function allotted({ env } = process): { threads: number; memory?: number } {
  const threads = Number(env.SLURM_CPUS_PER_TASK ?? env.SLURM_CPUS_ON_NODE) || 1;
  const mebibytes = Number(env.SLURM_MEM_PER_NODE) || threads * Number(env.SLURM_MEM_PER_CPU);
  return { threads, memory: mebibytes ? mebibytes * 2 ** 19 : undefined };
}

/** Gathering after a shard that was cut short would do all the rest of its work, in one job. */
function mayGather(folder: JobFolder, { submitted, keepGoing }: Submission): boolean {
  const states = submitted.map((part) => folder.outcomeOf(part)?.state);
  return states.every((state) => state === 'done' || (keepGoing && state === 'failed'));
}

async function work(folder: JobFolder, part: Part, submission: Submission): Promise<Outcome> {
  const { set, allowPlugins, force, keepGoing, report, gpu } = submission;
  if (part === 'gather' && !mayGather(folder, submission)) {
    say('nothing is gathered, as not all shards are done');
    return { state: 'skipped', finished: 0, errors: [] };
  }
  process.chdir(submission.workingFolder);
  const graph = await loadGraph(submission.graph, { set: parse(set) as Record<string, unknown>, allowPlugins });
  if (digestOf(graph) !== submission.digest)
    throw new ScopeflowError(
      'the graph, a plug-in or scopeflow has changed since this job was submitted; submit again',
    );
  let [finished, noted] = [0, performance.now()];
  const note = ({ items }: Progress): void => {
    const isNews = items.finished > finished && performance.now() - noted > NOTE_EVERY_MS;
    if (!isNews) return;
    [finished, noted] = [items.finished, performance.now()];
    try {
      folder.note(part, { state: 'running', finished, errors: [] });
    } catch {
      // A hitch of the file server must not cost the run.
    }
  };
  // The shards have made their part anew. Without their records, the other files are out of date too.
  if (part === 'gather' && force) for (const file of submission.gathered) rmSync(recordPath(file), { force: true });
  const own =
    part === 'gather' ? { keepGoing, report } : { keepGoing: true, shard: { index: part, count: submission.shards } };
  const round = part === 'gather' ? { recomputes: false } : {};
  const runner: Runner = (_, options) => {
    const onProgress = (progress: Progress): void => {
      note(progress);
      options.onProgress?.(progress);
    };
    return runRound(graph, { ...options, onProgress }, round);
  };
  const { status, result } = await perform(graph, { ...allotted(), gpu, force, ...own }, runner);
  if (!result) return { state: 'stopped', finished, errors: [] };
  printSummary(result);
  if (part !== 'gather') say(tallyInWords(result) ?? (result.ok ? 'done' : 'failed'));
  const errors = result.errors.slice(0, MOST_NOTED_ERRORS).map(({ message }) => message);
  if (result.errors.length > errors.length) errors.push(`… and ${result.errors.length - errors.length} more`);
  return { state: status === EXIT.done ? 'done' : 'failed', finished: result.items.done + result.items.failed, errors };
}

export default async function job(path: string, role: string): Promise<number> {
  const folder = new JobFolder(path);
  const { submission } = folder;
  const part = role === 'gather' ? role : Number(process.env.SLURM_ARRAY_TASK_ID);
  if (!submission || Number.isNaN(part))
    throw new UsageError(`this is not a job that "scopeflow submit" queued, or this machine does not see ${path}`);
  try {
    folder.note(part, { state: 'running', finished: 0, errors: [] });
    const outcome = await work(folder, part, submission);
    folder.note(part, outcome);
    return outcome.state === 'done' ? EXIT.done : EXIT.failed;
  } catch (error) {
    folder.note(part, { state: 'stopped', finished: 0, errors: [messageOf(error)] });
    throw error;
  }
}

import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { stringify } from 'yaml';
import { GraphError, ScopeflowError, UsageError } from '../../../engine/errors.js';
import type { GpuMode } from '../../../engine/gpu/accelerator.js';
import type { Graph } from '../../../engine/graph/graph.js';
import { drivesDevices } from '../../../engine/run/run.js';
import { displayPath } from '../../../engine/text/paths.js';
import { type Division, divide } from '../../cluster/division.js';
import { type Needs, rangesOf } from '../../cluster/slurm.js';
import { failuresInWords, progressInWords, type Standing, standingOf } from '../../cluster/standing.js';
import { digestOf, JobFolder } from '../../cluster/submission.js';
import { enqueue, follow, queueOf } from '../../cluster/submit.js';
import { loadGraph } from '../../load.js';
import { checkReportPath } from '../../report/write.js';
import { EXIT, print, printJson, reportError, say } from '../report.js';
import { type SettingFlags, settingsOf } from '../settings.js';
import { counted } from '../summary.js';

type Switch = 'keepGoing' | 'force' | 'dryRun' | 'wait' | 'status' | 'json';

interface Flags extends SettingFlags, Needs, Partial<Record<Switch, boolean>> {
  readonly shards?: number;
  readonly mem?: string;
  readonly gpu?: GpuMode;
  readonly report?: string;
}

function workInWords({ submitted, shards, items }: Division): string {
  if (submitted.length === 0) return 'only the gathering, as the shards are up to date';
  return `${submitted.length === 1 ? 'shard' : 'shards'} ${rangesOf(submitted)} of ${shards}, with ${counted(items, 'item')}`;
}

/** One call of the command. It prints as it goes, or with --json one document at the end. */
class Call {
  readonly told: Record<string, unknown> = { submitted: [] };
  readonly #folder: JobFolder;
  readonly #name: string;

  constructor(
    private readonly graph: Graph,
    private readonly set: Readonly<Record<string, unknown>>,
    private readonly flags: Flags,
  ) {
    if (drivesDevices(graph))
      throw new UsageError(
        'a graph with device nodes is never submitted; acquire first, and submit a graph that reads the files',
      );
    ({ folder: this.#folder, name: this.#name } = JobFolder.of(graph));
  }

  async perform(): Promise<number> {
    const { status, dryRun, wait } = this.flags;
    const queue = dryRun ? [] : await queueOf(this.#name);
    const before = queue.length > 0 || this.#folder.submission ? standingOf(this.#folder, queue) : undefined;
    if (status && !before) throw new UsageError('this batch has not been submitted; leave out --status to submit it');
    if (before && (status || before.state === 'running')) {
      if (!status) say('nothing is submitted, as jobs of this batch are still in the queue');
      return wait ? this.#wait() : this.#tell(before);
    }
    const { result, ...division } = await divide(this.graph, this.flags, (message) => say(`warning: ${message}`));
    if (!result.ok) {
      for (const error of result.errors) reportError(error, false);
      this.told.errors = result.errors.map(({ message }) => message);
      return EXIT.failed;
    }
    const report = this.flags.report && resolve(this.flags.report);
    if (report) checkReportPath(report, this.flags.force);
    this.told.shards = division.shards;
    if (result.plan?.length === 0 && (!report || existsSync(report))) {
      this.told.state = 'done';
      this.#print(`nothing to submit: ${counted(result.items.upToDate, 'item')} up to date`);
      return EXIT.done;
    }
    this.told.submitted = division.submitted;
    const work = workInWords({ result, ...division });
    if (dryRun) this.#print(`would submit ${work}`);
    else await this.#submit({ ...division, report }, work);
    return wait && !dryRun ? this.#wait() : EXIT.done;
  }

  async #submit(work: Omit<Division, 'result'> & { report?: string }, inWords: string): Promise<void> {
    const { graph, set, flags } = this;
    const { allowPlugins = false, keepGoing = false, force = false, gpu, memory = flags.mem } = flags;
    const about = { workingFolder: process.cwd(), graph: graph.file, set: stringify(set), digest: digestOf(graph) };
    const submission = { scopeflowSubmission: 1 as const, ...about, allowPlugins, keepGoing, force, gpu, ...work };
    using _lock = this.#folder.lock();
    if ((await queueOf(this.#name)).length > 0)
      throw new ScopeflowError('this batch was submitted just now by another call; add --status to see how it stands');
    const { array, gather } = await enqueue(this.#folder, this.#name, submission, { ...flags, memory });
    Object.assign(this.told, { state: 'running', ids: { array, gather } });
    this.#print(`submitted ${inWords}: ${array ? `job ${array}, and job ${gather} to gather` : `job ${gather}`}`);
    this.#print(`logs: ${displayPath(this.#folder.path)}`);
    if (!flags.wait) this.#print('add --status to see how it stands, and --wait too to follow it');
  }

  async #wait(): Promise<number> {
    let shown: string | undefined;
    const standing = await follow(this.#folder, this.#name, (now) => {
      const line = progressInWords(now);
      if (line !== shown) say((shown = line));
    });
    const log = this.#folder.logOf('gather');
    if (standing.state === 'done' && existsSync(log)) this.#print(readFileSync(log, 'utf8').trimEnd());
    return this.#tell(standing);
  }

  #tell(standing: Standing): number {
    Object.assign(this.told, standing);
    this.#print(progressInWords(standing));
    for (const line of failuresInWords(standing)) say(line);
    if (standing.state === 'running') this.#print(`"scancel ${standing.queued.join(' ')}" stops the jobs`);
    if (standing.state !== 'failed') return EXIT.done;
    say('mend the cause and submit again: only what is missing will run');
    return EXIT.failed;
  }

  #print(line: string): void {
    if (!this.flags.json) print(line);
  }
}

export default async function submit(name: string, flags: Flags): Promise<number> {
  try {
    const set = settingsOf(flags);
    const call = new Call(await loadGraph(name, { set, allowPlugins: flags.allowPlugins }), set, flags);
    const status = await call.perform();
    if (flags.json) printJson({ ok: status === EXIT.done, ...call.told });
    return status;
  } catch (error) {
    const isRefusal = error instanceof GraphError || error instanceof UsageError || error instanceof ScopeflowError;
    if (flags.json && isRefusal) printJson({ ok: false, errors: error.message.split('\n') });
    throw error;
  }
}

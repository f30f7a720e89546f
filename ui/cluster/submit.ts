import { realpathSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Needs, type Queued, sbatch, scancel, squeue } from './slurm.js';
import { gatherName, type Standing, standingOf } from './standing.js';
import { type JobFolder, logName, type Submission } from './submission.js';

/** The queue is asked less and less often, as the controller serves the whole cluster. */
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS, PAUSE_GROWTH] = [500, 30_000, 1.15];
/** A busy controller may fail to answer now and then. */
const MOST_FAILED_POLLS = 5;

export const queueOf = (name: string): Promise<Queued[]> => squeue([name, gatherName(name)]);

/** Queues the shards as an array, and the job that gathers after them. Gives their ids. */
export async function enqueue(
  folder: JobFolder,
  name: string,
  submission: Submission,
  needs: Needs,
): Promise<{ array?: string; gather: string }> {
  const command = [folder.script, process.execPath, realpathSync(process.argv[1]), 'job', folder.path];
  const indices = submission.submitted;
  let array: string | undefined;
  folder.prepare(submission);
  try {
    if (indices.length > 0)
      array = await sbatch(
        { name, command: [...command, 'shard'], folder: folder.path, log: logName('%a'), indices },
        needs,
      );
    // After any end, not only a good one: otherwise a failed shard would leave it in the queue for ever.
    const last = { name: gatherName(name), command: [...command, 'gather'], log: logName('gather'), after: array };
    return { array, gather: await sbatch({ ...last, folder: folder.path }, needs) };
  } catch (error) {
    if (array !== undefined) await scancel(array);
    folder.withdraw();
    throw error;
  }
}

/** Watches the jobs until all have left the queue. */
export async function follow(folder: JobFolder, name: string, show: (standing: Standing) => void): Promise<Standing> {
  for (let pause = FIRST_PAUSE_MS, failures = 0; ; pause = Math.min(pause * PAUSE_GROWTH, LONGEST_PAUSE_MS)) {
    try {
      const standing = standingOf(folder, await queueOf(name));
      if (standing.state !== 'running') return standing;
      show(standing);
      failures = 0;
    } catch (error) {
      if (++failures === MOST_FAILED_POLLS) throw error;
    }
    await sleep(pause);
  }
}

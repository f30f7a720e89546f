/** How the jobs of a submission stand, from the queue and from what they noted themselves. */
import { displayPath } from '../../engine/text/paths.js';
import type { Queued } from './slurm.js';
import type { JobFolder, Outcome, Part } from './submission.js';

const MOST_FAILED_JOBS = 20;

export interface JobStanding {
  readonly part: Part;
  readonly state: Outcome['state'] | 'waiting';
  /** Why it waits. */
  readonly reason?: string;
  readonly errors: readonly string[];
  readonly log: string;
}

export interface Standing {
  readonly state: 'running' | 'done' | 'failed';
  /** Slurm's ids of those in the queue. */
  readonly queued: readonly string[];
  readonly items: { readonly finished: number; readonly total: number };
  readonly jobs: readonly JobStanding[];
}

export const gatherName = (name: string): string => `${name}-gather`;

/** `queue` must have been read first: a job notes its end before it leaves the queue. */
export function standingOf(folder: JobFolder, queue: readonly Queued[]): Standing {
  const { submitted = [], items: total = 0 } = folder.submission ?? {};
  const inQueue = new Map<Part, Queued>(queue.map((job) => [job.index ?? 'gather', job]));
  const parts = new Set<Part>([...submitted, ...inQueue.keys(), 'gather']);
  let finished = 0;
  const jobs = [...parts].map((part): JobStanding => {
    const [queued, outcome] = [inQueue.get(part), folder.outcomeOf(part)];
    const about = { part, errors: outcome?.errors ?? [], log: displayPath(folder.logOf(part)) };
    if (queued?.isWaiting) return { ...about, state: 'waiting', reason: queued.reason };
    if (part !== 'gather') finished += outcome?.finished ?? 0;
    const state = outcome?.state ?? 'running';
    return { ...about, state: state === 'running' && !queued ? 'stopped' : state };
  });
  return {
    state: queue.length > 0 ? 'running' : jobs.every(({ state }) => state === 'done') ? 'done' : 'failed',
    queued: [...new Set(queue.map(({ id }) => id))],
    items: { finished, total: Math.max(total, finished) },
    jobs,
  };
}

/** `12/40 items; shards: 2 done, 1 running, 1 waiting (Resources); gathering: waiting` */
export function progressInWords({ items, jobs }: Standing): string {
  const shards = jobs.filter(({ part }) => part !== 'gather');
  const counts = ['done', 'failed', 'stopped', 'running', 'waiting'].flatMap((state) => {
    const those = shards.filter((job) => job.state === state);
    const reason = those[0]?.reason;
    return those.length === 0 ? [] : `${those.length} ${state}${reason && reason !== 'None' ? ` (${reason})` : ''}`;
  });
  const gathering = `gathering: ${jobs.find(({ part }) => part === 'gather')?.state}`;
  return shards.length === 0
    ? gathering
    : `${items.finished}/${items.total} items; shards: ${counts.join(', ')}; ${gathering}`;
}

export function failuresInWords({ jobs }: Standing): string[] {
  const failed = jobs.filter(({ state }) => state === 'failed' || state === 'stopped');
  const told = new Set<string>();
  const lines = failed.slice(0, MOST_FAILED_JOBS).flatMap(({ part, state, errors, log }) => {
    const cause =
      state === 'stopped' && errors.length === 0
        ? 'did not finish: it was cancelled, or ran out of time or memory'
        : 'failed';
    const news = errors.filter((error) => !told.has(error) && told.add(error));
    return [
      `${part === 'gather' ? 'gathering' : `shard ${part}`} ${cause}; see ${log}`,
      ...news.map((error) => `  ${error}`),
    ];
  });
  return failed.length > MOST_FAILED_JOBS ? [...lines, `… and ${failed.length - MOST_FAILED_JOBS} more jobs`] : lines;
}

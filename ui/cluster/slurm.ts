/** Slurm's own commands. No shell is involved, and `sacct` is not used, as accounting may be off. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { errorCode, messageOf, ScopeflowError } from '../../engine/errors.js';

/** What each job asks of the cluster. */
export interface Needs {
  readonly partition?: string;
  readonly time?: string;
  /** As Slurm writes it, such as `8G`. */
  readonly memory?: string;
  readonly account?: string;
  readonly threads?: number;
  /** Further options, each one word. */
  readonly sbatch?: readonly string[];
}

export interface Job {
  readonly name: string;
  /** The script, and its arguments. */
  readonly command: readonly string[];
  /** Where it runs, and where its log goes. */
  readonly folder: string;
  /** `%a` stands for the index in the array. */
  readonly log: string;
  readonly indices?: readonly number[];
  /** The job that must have ended first, however it did. */
  readonly after?: string;
}

export interface Queued {
  readonly name: string;
  /** The same for all tasks of an array. */
  readonly id: string;
  readonly index?: number;
  readonly isWaiting: boolean;
  /** Why it waits, in Slurm's words. */
  readonly reason: string;
}

async function call(command: string, words: readonly string[]): Promise<string> {
  // The user's own defaults for squeue could hide jobs.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^S(QUEUE|CANCEL)_/.test(name)));
  try {
    return (await promisify(execFile)(command, words, { env, maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    if (errorCode(error) === 'ENOENT')
      throw new ScopeflowError(`${command} was not found; submit from a login node of a Slurm cluster, or use "run"`);
    const said = (error as { stderr?: string }).stderr?.trim().replaceAll(`${command}: error: `, '');
    throw new ScopeflowError(`${command} failed: ${said?.replaceAll('\n', '; ') || messageOf(error)}`, {
      cause: error,
    });
  }
}

/** `1-3,7`, from indices in order. */
export function rangesOf(indices: readonly number[]): string {
  const firsts = indices.filter((index, at) => indices[at - 1] !== index - 1);
  const lasts = indices.filter((index, at) => indices[at + 1] !== index + 1);
  return firsts.map((first, at) => (first === lasts[at] ? `${first}` : `${first}-${lasts[at]}`)).join();
}

export function sbatchWords({ name, command, folder, log, indices, after }: Job, needs: Needs): string[] {
  const output = `${folder.replaceAll('%', '%%')}/${log}`;
  const given = (options: Record<string, string | number | undefined>): string[] =>
    Object.entries(options).flatMap(([option, value]) => (value === undefined ? [] : `--${option}=${value}`));
  const { partition, time, memory, account, threads, sbatch = [] } = needs;
  return [
    ...given({ nodes: 1, ntasks: 1, export: 'ALL', partition, time, mem: memory, account, 'cpus-per-task': threads }),
    ...sbatch,
    // These come last, so that nothing overrules them.
    ...given({ 'job-name': name, chdir: folder, output, array: indices && rangesOf(indices) }),
    ...given({ dependency: after && `afterany:${after}` }),
    '--parsable',
    ...command,
  ];
}

/** Gives the job's id. */
export async function sbatch(job: Job, needs: Needs): Promise<string> {
  const said = await call('sbatch', sbatchWords(job, needs));
  // A site's wrapper may add lines of its own.
  const id = /^(\d+)(;.*)?$/m.exec(said)?.[1];
  if (id === undefined) throw new ScopeflowError(`sbatch gave no job id, but "${said.trim()}"; check with squeue`);
  return id;
}

/** The jobs of these names that wait or run, whoever submitted them. */
export async function squeue(names: readonly string[]): Promise<Queued[]> {
  const said = await call('squeue', [
    '--all',
    '--array',
    '--noheader',
    `--name=${names.join()}`,
    '--format=%j|%F|%K|%T|%r',
  ]);
  const rows = said.split('\n').map((line) => line.trim().split('|'));
  return rows
    .filter(([name]) => names.includes(name))
    .map(([name, id, index, state, reason]) => ({
      name,
      id,
      index: /^\d+$/.test(index) ? Number(index) : undefined,
      isWaiting: state === 'PENDING',
      reason,
    }));
}

export const scancel = (id: string): Promise<unknown> => call('scancel', [id]);

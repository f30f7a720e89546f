import { InvalidArgumentError } from 'commander';
import { parseBytes } from '../../engine/text/bytes.js';

const MOST_THREADS = 1024;
const LEAST_MEMORY = 1e6;

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function positiveCount(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MOST_THREADS) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 1 to ${MOST_THREADS}.`);
}

export function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('It must be a whole number from 0 to 65535.');
}

export function shardOf(text: string): { index: number; count: number } {
  const [index, count] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('It must be I/N with I from 1 to N, such as 2/8.');
}

export function seconds(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a number of seconds, such as 30 or 0.5.');
}

export function byteCount(text: string): number {
  const bytes = parseBytes(text) ?? 0;
  if (bytes >= LEAST_MEMORY) return bytes;
  throw new InvalidArgumentError('It must be a size with its unit, such as 500MB or 2GB, and at least 1MB.');
}

/** Slurm's usual limit for the indices of an array. */
const MOST_SHARDS = 1000;

export function shardCount(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MOST_SHARDS) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 1 to ${MOST_SHARDS}.`);
}

/** A size as sbatch takes it. Its units are powers of 1,024, however they are spelled. */
export function slurmMemory(text: string): string {
  const binary = text.trim().replace(/i?b?$/i, 'i');
  const mebibytes = Math.ceil(byteCount(binary) / 2 ** 20);
  return mebibytes % 1024 === 0 ? `${mebibytes / 1024}G` : `${mebibytes}M`;
}

/** A word that is no option would be taken for the job's script. */
export function sbatchOption(text: string, earlier?: string[]): string[] {
  if (/^-./.test(text) && text !== '--') return collect(text, earlier);
  throw new InvalidArgumentError('It must be one option of sbatch with its value, as in --sbatch=--qos=long.');
}

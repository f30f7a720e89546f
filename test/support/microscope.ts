import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { SIMULATED_RIG } from '../../hardware/rig/simulated.js';
import { folderWith } from './folders.js';

export interface Logged {
  time: number;
  device: string;
  command: string;
  to?: Record<string, number>;
  fault?: string;
  state: { position: Record<string, number>; enabled: string[]; driven: string[]; open: string[] };
}

/** A folder with a simulated rig in it, whose camera is small and whose commands are logged. */
export function simulatedRig(simulation: object = {}, change: (rig) => void = () => {}) {
  const folder = folderWith();
  const described = parse(SIMULATED_RIG);
  Object.assign(described.camera, { width: 64, height: 48 });
  described.sweep.sampleRate = 2000;
  described.simulation = { log: 'log.jsonl', ...simulation };
  change(described);
  const rig = join(folder, 'rig.yaml');
  writeFileSync(rig, stringify(described));
  const file = join(folder, 'log.jsonl');
  const log = (): Logged[] =>
    (existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(0, -1) : []).map((line) => JSON.parse(line));
  return { folder, rig, log };
}

export const DARK = { enabled: [], driven: [], open: [] };

export const isMove = ({ command }: Logged) => ['moveTo', 'moveBy', 'select'].includes(command);

/** The keys and values of each block of a sidecar. */
export const sidecarOf = (image: string): Record<string, string>[] =>
  readFileSync(`${image}_meta.txt`, 'utf8')
    .split(/^(?=\[Metadata for file\])/m)
    .map((block) =>
      Object.fromEntries([...block.matchAll(/^\[(.+?)\] (.+)$/gm)].map(([, key, value]) => [key, value])),
    );

/** The centre, as [y, x], of what is brighter than half the highest pixel of a plane. */
export function brightCentre(pixels: ArrayLike<number>, width: number) {
  const values = Array.from(pixels);
  const half = values.reduce((a, b) => Math.max(a, b)) / 2;
  const bright = [...values.keys()].filter((index) => values[index] > half);
  const mean = (of: (index: number) => number) => bright.reduce((sum, index) => sum + of(index), 0) / bright.length;
  return [mean((index) => Math.floor(index / width)), mean((index) => index % width)];
}

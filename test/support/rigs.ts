import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { readRig } from '../../hardware/rig/read.js';
import { SIMULATED_RIG } from '../../hardware/rig/simulated.js';
import { folderWith } from './folders.js';

/** A rig file in a folder of its own: this text, or the simulated rig after a change to its plain values. */
export function rigFileWith(change: string | ((rig) => unknown), beside: Record<string, string | Uint8Array> = {}) {
  const plain = parse(SIMULATED_RIG);
  if (typeof change !== 'string') change(plain);
  return join(
    folderWith({ 'rig.yaml': typeof change === 'string' ? change : stringify(plain), ...beside }),
    'rig.yaml',
  );
}

export const rigWith = (...given: Parameters<typeof rigFileWith>) => readRig(rigFileWith(...given));

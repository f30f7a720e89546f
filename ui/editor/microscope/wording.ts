import type { MicroscopeStatus, RigFacts, StageAxis } from '../../protocol/microscope.js';
import { formatTime } from '../graph/wording.js';

export const AXIS_NAMES = { x: 'X', y: 'Y', z: 'Z', f: 'F', rot: 'R' } as const;

export const unitOf = (axis: StageAxis): string => (axis === 'rot' ? '°' : 'µm');

/** Without the noise of arithmetic, and never −0. */
export const rounded = (value: number, decimals = 3): number => Number(value.toFixed(decimals)) + 0;

/** An axis as its read-out shows it: from its zero, if it has one. */
export function readOut({ position, zeros }: MicroscopeStatus, axis: StageAxis): number | undefined {
  const value = position[axis];
  return value === undefined ? undefined : rounded(value - (zeros[axis] ?? 0), 2);
}

export function rigInWords({ name, simulated }: RigFacts): string {
  if (simulated === 'none' || (simulated === 'all' && name === 'simulated')) return name;
  return `${simulated === 'all' ? 'simulated' : 'partly simulated'}: ${name}`;
}

export const durationInWords = (seconds: number): string =>
  seconds < 59.5 ? `${Math.round(seconds)} s` : formatTime(1000 * seconds);

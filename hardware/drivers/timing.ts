// The settings for time that drivers share.
import { number, type Param } from '../../engine/node/params.js';

const DAY = 86400;

export const seconds = (usual: number, help: string): Param<number> =>
  number({ default: usual, minimum: 0, maximum: DAY, unit: 's', help });

export const timeLimit = (usual: number, help: string): Param<number> =>
  number({ default: usual, exclusiveMinimum: 0, maximum: DAY, unit: 's', help });

export const NO_EFFECT = 'Has no effect on this device';

export const timeout = (usual = 2): Param<number> => timeLimit(usual, 'The longest wait for a reply');

/** What the drivers of everything that moves take. */
export const motion = (
  moveTimeout: number,
): Record<'timeout' | 'pollInterval' | 'moveTimeout' | 'settle', Param<number>> => ({
  timeout: timeout(),
  pollInterval: seconds(0.05, 'The pause between two questions whether it has arrived'),
  moveTimeout: timeLimit(moveTimeout, 'The longest that a move may take'),
  settle: seconds(0, 'The rest after arrival'),
});

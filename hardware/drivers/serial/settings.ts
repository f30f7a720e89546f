import { ScopeflowError } from '../../../engine/errors.js';
import { integer, number, type Param, param } from '../../../engine/node/params.js';
import { quote } from '../../../engine/text/suggest.js';

const DAY = 86400;
const PORT_HELP = 'The serial port, such as COM5 or /dev/ttyUSB0; `scopeflow devices` lists them';

function portName(name: string): string {
  if (!/\p{Cc}/u.test(name)) return name;
  throw new ScopeflowError(`${quote(name)} holds a control character; write it like COM5 or /dev/ttyUSB0`);
}

const PORT = { type: 'string', minLength: 1 } as const;
export const port = param(PORT, { required: true, help: PORT_HELP }, portName);
export const optionalPort = param(PORT, { help: PORT_HELP }, portName);

export const baudRate = (usual: number, help = 'As set on the device'): Param<number> =>
  integer({ default: usual, minimum: 50, maximum: 12_000_000, help });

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

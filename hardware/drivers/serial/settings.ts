import { ScopeflowError } from '../../../engine/errors.js';
import { integer, type Param, param } from '../../../engine/node/params.js';
import { quote } from '../../../engine/text/suggest.js';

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

import { realpathSync } from 'node:fs';
import { isatty } from 'node:tty';
import { messageOf, ScopeflowError } from '../../../../engine/errors.js';
import { quote } from '../../../../engine/text/suggest.js';
import type { Address, Wire, WireListener } from './wire.js';

export interface Line {
  readonly port: string;
  readonly baudRate: number;
  readonly dataBits?: 5 | 6 | 7 | 8;
  readonly parity?: 'none' | 'even' | 'odd' | 'mark' | 'space';
  readonly stopBits?: 1 | 1.5 | 2;
  readonly rtscts?: boolean;
}

let loading: Promise<typeof import('serialport')> | undefined;

/** The package is optional, and has no binary for some platforms. */
export function loadSerialport(): Promise<typeof import('serialport')> {
  return (loading ??= import('serialport').catch((cause: unknown) => {
    throw new ScopeflowError(
      `serial ports need the package "serialport", which did not load (${messageOf(cause).trim().split('\n')[0]}); ` +
        `run "npm install --include=optional" in scopeflow's folder, or "npm rebuild" there if it is installed`,
      { cause },
    );
  }));
}

/** The package gives no codes, only the words of each system. */
const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [
    /no such (file|device)|file not found|error code 3\b/i,
    'there is no such port; plug the device in, and take the name of its port from "scopeflow devices"',
  ],
  [/cannot lock|busy|access denied/i, 'it is busy; close the other program that has it open'],
  [/permission denied/i, 'permission denied; on Linux, join the group that owns it (often dialout) and log in again'],
  [/ioctl|is a directory/i, 'it is not a serial port; take the name of one from "scopeflow devices"'],
];

const WATCH_MS = 200;

/** On Linux the package can miss a hang-up, and then reads nothing in a tight loop. The port is no terminal by then. */
function watchForHangUp(fd: number | null | undefined, listener: WireListener): NodeJS.Timeout | undefined {
  if (process.platform !== 'linux' || typeof fd !== 'number' || !isatty(fd)) return undefined;
  return setInterval(() => isatty(fd) || listener.lost(), WATCH_MS).unref();
}

async function openSerial({ port: path, ...line }: Required<Line>, listener: WireListener): Promise<Wire> {
  const { SerialPort } = await loadSerialport();
  const port = new SerialPort({ path, ...line, autoOpen: false });
  try {
    await new Promise<void>((resolve, reject) => port.open((error) => (error ? reject(error) : resolve())));
  } catch (cause) {
    const words = messageOf(cause).replace(path, '');
    const remedy = REMEDIES.find(([pattern]) => pattern.test(words))?.[1];
    const reason = remedy ?? `${messageOf(cause)}; check the port and its settings in the rig file`;
    throw new ScopeflowError(`cannot open the port ${quote(path)}: ${reason}`, { cause });
  }
  port.on('data', (bytes: Buffer) => listener.received(bytes.toString('latin1')));
  for (const event of ['error', 'close', 'end']) port.on(event, () => listener.lost());
  const watch = watchForHangUp(port.port?.fd, listener);
  return {
    write: (bytes) =>
      new Promise((resolve, reject) => port.write(bytes, 'latin1', (error) => (error ? reject(error) : resolve()))),
    close() {
      clearInterval(watch);
      return new Promise((resolve) => port.close(() => resolve()));
    },
  };
}

function keyOf(port: string): string {
  if (process.platform === 'win32') return port.replace(/^\\\\\.\\/, '').toUpperCase();
  try {
    return realpathSync(port);
  } catch {
    return port;
  }
}

export function serialAddress(given: Line): Address {
  const { port, baudRate, dataBits = 8, parity = 'none', stopBits = 1, rtscts = false } = given;
  const line = `${baudRate} ${dataBits}${parity[0].toUpperCase()}${stopBits}${rtscts ? ' with RTS/CTS' : ''}`;
  return {
    name: port,
    key: keyOf(port),
    line,
    suspects: `its power and cable, that it is on ${port}, and that it is set to ${line}`,
    open: (listener) => openSerial({ port, baudRate, dataBits, parity, stopBits, rtscts }, listener),
  };
}

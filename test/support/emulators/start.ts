import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { folderWith } from '../folders.js';
import { describeIf } from '../suites.js';
import type { Emulator } from './emulator.js';
import { EMULATORS } from './index.js';

function serialport() {
  try {
    return createRequire(import.meta.url)('serialport');
  } catch {
    return undefined;
  }
}

export const hasPtys = spawnSync('socat', ['-V']).status === 0 && serialport() !== undefined;

export const describeWithPtys = (name: string, suite: () => void) =>
  describeIf(hasPtys, 'socat and the package serialport', name, suite);

/**
 * Starts a driver's emulator, or the one given, behind a pair of pseudo-terminals. `port` goes into the rig file, and
 * `stop` pulls the cable. It answers from this process, so a command line that uses it must not be run by `spawnSync`.
 */
export async function startEmulator(which: keyof typeof EMULATORS | Emulator) {
  const emulator = typeof which === 'string' ? EMULATORS[which]() : which;
  const folder = folderWith();
  const [port, farEnd] = [join(folder, 'port'), join(folder, 'device')];
  const socat = spawn('socat', ['-d', '-d', ...[port, farEnd].map((link) => `pty,raw,echo=0,link=${link}`)]);
  const exited = once(socat, 'exit');
  let log = '';
  await new Promise((resolve, reject) => {
    socat.stderr.on('data', (text) => (log += text).includes('starting data transfer loop') && resolve(undefined));
    exited.then(() => reject(new Error(`socat ended: ${log}`)), reject);
  });
  const device = new (serialport().SerialPort)({ path: farEnd, baudRate: 9600 });
  await once(device, 'open');
  device.on('data', (bytes) => emulator.receive(bytes.toString('latin1'))).on('error', () => {});
  emulator.say = (bytes) => void device.write(bytes, 'latin1');
  async function stop() {
    await new Promise((resolve) => device.close(resolve));
    socat.kill();
    await exited;
  }
  return { emulator, port, stop };
}

/** The same on the loopback interface. `host` goes into the rig file. */
export async function startTcpEmulator(emulator: Emulator) {
  const sockets: Socket[] = [];
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket.on('error', () => {}));
    socket.on('data', (bytes) => emulator.receive(bytes.toString('latin1')));
    emulator.say = (bytes) => void socket.write(bytes, 'latin1');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  async function stop() {
    for (const socket of sockets) socket.destroy();
    await new Promise((resolve) => server.close(resolve));
  }
  return { emulator, host, stop };
}

import { connect } from 'node:net';
import { errorCode, messageOf, ScopeflowError } from '../../../../engine/errors.js';
import { quote } from '../../../../engine/text/suggest.js';
import type { Address, Wire, WireListener } from './wire.js';

const REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused; check the address, and close other programs that use the device',
  ENOTFOUND: 'the name is unknown; check it, or give the IP address',
};

function openSocket(host: string, port: number, seconds: number, listener: WireListener): Promise<Wire> {
  return new Promise((resolve, reject) => {
    const socket = connect({ host, port, noDelay: true, timeout: seconds * 1000 }).setEncoding('latin1');
    socket.on('timeout', () => socket.destroy(new Error(`no reply in ${seconds} s`)));
    socket.on('error', (cause) => {
      const reason =
        REASONS[errorCode(cause) ?? ''] ?? `${messageOf(cause)}; check the address, the power and the network cable`;
      reject(new ScopeflowError(`cannot connect to ${host}:${port}: ${reason}`, { cause }));
    });
    socket.on('connect', () => {
      socket.setTimeout(0);
      socket.on('data', (bytes: string) => listener.received(bytes));
      for (const event of ['error', 'close']) socket.on(event, () => listener.lost());
      resolve({
        write: (bytes) =>
          new Promise((sent, failed) => socket.write(bytes, 'latin1', (error) => (error ? failed(error) : sent()))),
        close: () => Promise.resolve(void socket.destroy()),
      });
    });
  });
}

/** `given` is `name`, `name:port` or `[IPv6]:port`. */
export function tcpAddress(given: string, usualPort: number, seconds: number): Address {
  const [, plain, bracketed, digits] = /^(?:([\w.-]+)|\[([\da-f:]+)\])(?::(\d+))?$/i.exec(given) ?? [];
  const [host, port] = [plain ?? bracketed, digits === undefined ? usualPort : Number(digits)];
  if (host === undefined || port < 1 || port > 65535)
    throw new ScopeflowError(`host ${quote(given)} is no address; write it like 192.168.1.40 or 192.168.1.40:23`);
  const name = `${host}:${port}`;
  return {
    name,
    key: name.toLowerCase(),
    line: 'TCP',
    suspects: `its power and network cable, and that it is at ${name}`,
    open: (listener) => openSocket(host, port, seconds, listener),
  };
}

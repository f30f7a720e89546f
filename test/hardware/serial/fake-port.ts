import { EventEmitter } from 'node:events';
import { jest } from '@jest/globals';

const sockets = new Map();

/** Stands in for the package's class. Replies come before any timer can fire, so short time-outs are safe. */
class SerialPort extends EventEmitter {
  constructor(readonly options) {
    super();
  }

  open(done) {
    const socket = sockets.get(this.options.path);
    if (socket.openError) return done(new Error(socket.openError));
    Object.assign(socket, { port: this, options: this.options, isOpen: true, opens: socket.opens + 1 });
    done();
  }

  write(bytes, _encoding, done) {
    const socket = sockets.get(this.options.path);
    if (socket.isBlocked) return;
    socket.writes.push(bytes);
    socket.device.receive(bytes);
    done();
  }

  close(done) {
    sockets.get(this.options.path).isOpen = false;
    done();
  }
}

jest.unstable_mockModule('serialport', () => ({ SerialPort }), { virtual: true });

/** Puts a device on a new fake port. With `split`, its replies come a byte at a time. */
export function plug(device, { split = false, openError = '' } = {}) {
  const path = `FAKE${sockets.size}`;
  const socket = {
    path,
    device,
    openError,
    port: undefined as SerialPort | undefined,
    options: undefined,
    isOpen: false,
    isBlocked: false,
    opens: 0,
    writes: [] as string[],
    pull: () => socket.port.emit('close', new Error('disconnected')),
  };
  let delivered = Promise.resolve();
  device.say = (bytes: string) => {
    for (const piece of split ? bytes : [bytes]) {
      delivered = delivered.then(async () => {
        // The driver gets to act on each piece before the next.
        for (let turn = 0; turn < 30; turn++) await undefined;
        socket.port.emit('data', Buffer.from(piece, 'latin1'));
      });
    }
  };
  sockets.set(path, socket);
  return socket;
}

import { boolean, choice } from '../../../engine/node/params.js';
import { formatBytes } from '../../../engine/text/bytes.js';
import { quote } from '../../../engine/text/suggest.js';
import { deviceError } from '../../devices/device.js';
import { defineDriver } from '../../devices/driver.js';
import type { Instrument, ReceivedLine } from '../../devices/instrument.js';
import { Inbox } from './inbox.js';
import { NO_EFFECT, seconds, timeLimit } from '../timing.js';
import { baudRate, port } from './settings.js';
import { shown } from './transport/exchange.js';
import { CLOSED, lostOn, naming } from './transport/link.js';
import { Port, type PortUser } from './transport/port.js';
import { serialAddress } from './transport/serial-wire.js';
import { abortable, rest, within } from '../waiting.js';
import type { Address } from './transport/wire.js';

const MOST_UNREAD = 32e6;
/** Start, data, parity and stop bits, at most. */
const BITS_A_BYTE = 12;

class SerialInstrument implements Instrument, PortUser {
  readonly driver = 'serial';
  readonly identity: string;
  port!: Port;
  private readonly inbox = new Inbox();
  private readonly start = performance.now();
  /** Why no more input will come. */
  private ended?: string;
  private isFull = false;
  private onChange?: () => void;
  /** Reads take turns, so that no two get the same line. */
  private lastRead: Promise<unknown> = Promise.resolve();

  constructor(
    readonly name: string,
    private readonly address: Address,
    private readonly settings: { readonly timeout: number; readonly baudRate: number },
  ) {
    this.identity = `Instrument on ${address.name}, ${address.line}`;
  }

  received(bytes: string): void {
    this.isFull ||= this.inbox.size + bytes.length > MOST_UNREAD;
    if (!this.isFull) this.inbox.add(bytes, (performance.now() - this.start) / 1000);
    this.onChange?.();
  }

  lost(): void {
    this.ended ??= lostOn(this.address);
    this.onChange?.();
  }

  async write(text: string): Promise<void> {
    const bytes = Buffer.from(text).toString('latin1');
    const failure = (reason: string): Error => deviceError(this.name, `sending ${shown(bytes)}: ${reason}`);
    const allowed = this.settings.timeout + (bytes.length * BITS_A_BYTE) / this.settings.baudRate;
    await this.port.turn(async () => {
      const late = `timed out; check ${this.address.suspects}`;
      if (!this.ended && bytes) await within(this.port.write(bytes), allowed, () => failure(late));
      if (this.ended) throw failure(this.ended);
    });
  }

  read(wanted: Parameters<Instrument['read']>[0], signal?: AbortSignal): Promise<ReceivedLine[]> {
    const lines = this.lastRead.then(() => this.take(wanted, signal));
    this.lastRead = lines.catch(() => {});
    return abortable(lines, signal);
  }

  async close(): Promise<void> {
    this.ended = CLOSED;
    this.onChange?.();
    await this.port.leave(this);
  }

  private async take(wanted: Parameters<Instrument['read']>[0], signal?: AbortSignal): Promise<ReceivedLine[]> {
    const { terminator, count, timeout } = wanted;
    signal?.throwIfAborted();
    if (terminator === '')
      throw deviceError(this.name, 'the terminator is empty; give what ends a line, such as "\\n"');
    if (count < 1) return [];
    const look = this.inbox.search(terminator, count);
    let found = 0;
    const failure = (reason: string): Error =>
      deviceError(this.name, `reading, with ${found} of ${count} lines in hand: ${reason}`);
    const lines = new Promise<ReceivedLine[]>((resolve, reject) => {
      this.onChange = () => {
        if (signal?.aborted) return;
        const result = look();
        if (typeof result !== 'number') {
          this.onChange = undefined;
          return resolve(result);
        }
        found = result;
        const overflow = `over ${formatBytes(MOST_UNREAD)} lay unread, and the rest was lost; read more often`;
        if (this.ended || this.isFull) reject(failure(this.ended ?? overflow));
      };
      this.onChange();
    });
    const late = (): Error => {
      const suspects = `that its lines end with ${quote(terminator)}, ${this.address.suspects}`;
      return failure(`timeout after ${timeout} s; raise the timeout, or check ${suspects}`);
    };
    try {
      return await within(abortable(lines, signal), timeout, late);
    } finally {
      this.onChange = undefined;
    }
  }
}

export default defineDriver({
  name: 'serial',
  kind: 'instrument',
  summary: 'Any instrument that speaks lines of text, such as an Arduino, for `serial.read` and `serial.write`.',
  help:
    `All that it sends after connecting is kept until it is read, up to ${formatBytes(MOST_UNREAD)}. Text is sent as ` +
    'UTF-8, and read as that or else as Windows-1252. Where lines end with LF, a CR before it is dropped. It cannot ' +
    'share a port with another driver.',
  settings: {
    port,
    baudRate: baudRate(9600),
    dataBits: choice([5, 6, 7, 8], { default: 8, help: 'As set on the device' }),
    parity: choice(['none', 'even', 'odd', 'mark', 'space'], { default: 'none', help: 'As set on the device' }),
    stopBits: choice([1, 1.5, 2], { default: 1, help: 'As set on the device' }),
    rtscts: boolean({ default: false, help: 'Hardware flow control' }),
    startDelay: seconds(0, 'The wait after connecting. Many Arduinos restart then, and need 2'),
    timeout: timeLimit(2, 'The longest wait to send; `serial.read` has its own'),
    pollInterval: seconds(0.05, NO_EFFECT),
  },
  async open(settings, { name, signal }) {
    signal?.throwIfAborted();
    const address = serialAddress(settings);
    const instrument = new SerialInstrument(name, address, settings);
    instrument.port = await naming(name, () => Port.join(address, instrument));
    try {
      await rest(settings.startDelay, signal);
      return instrument;
    } catch (error) {
      await instrument.close();
      throw error;
    }
  },
});

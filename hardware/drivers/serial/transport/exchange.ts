import { ScopeflowError } from '../../../../engine/errors.js';
import { deviceError } from '../../../devices/device.js';
import type { Port } from './port.js';
import { abortable, rest, within } from '../../waiting.js';
import type { Address } from './wire.js';

/** No reply of these devices comes near this: more is noise. */
const LONGEST_REPLY = 2 ** 16;
const LONGEST_SHOWN = 80;

/** Finds the end of a reply: a pattern that matches up to it, or a function that gives its length once it is whole. */
export type Ending = RegExp | ((input: string) => number | undefined);

/** Ends after these very bytes, whatever comes before them. */
export const through =
  (bytes: string): Ending =>
  (input) =>
    input.includes(bytes) ? input.indexOf(bytes) + bytes.length : undefined;

/** Only after a command that was `refused` is it known what the device did, and that it has no more to say. */
export class ExchangeError extends ScopeflowError {
  constructor(
    readonly kind: 'refused' | 'silent' | 'garbled' | 'lost',
    device: string,
    reason: string,
  ) {
    super(deviceError(device, reason).reason);
  }
}

export const failedAs = (error: unknown, ...kinds: ExchangeError['kind'][]): error is ExchangeError =>
  error instanceof ExchangeError && kinds.includes(error.kind);

/** How a driver speaks. Times are in seconds. */
export interface Dialect {
  readonly driver: string;
  readonly timeout: number;
  /** Messages show its bytes in hexadecimal. */
  readonly binary?: boolean;
  readonly charDelay?: number;
}

const hex = (byte: string): string => byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0');

export function shown(bytes: string, binary = false): string {
  const start = (binary ? bytes : bytes.replace(/[\r\n ]+$/, '')).slice(0, LONGEST_SHOWN);
  const escaped = (byte: string): string => ({ '\r': '\\r', '\n': '\\n' })[byte] ?? `\\x${hex(byte)}`;
  const text = binary ? [...start].map(hex).join(' ') : `"${start.replace(/[^ -~]/g, escaped)}"`;
  return start.length === LONGEST_SHOWN ? `${text}…` : text;
}

/** One turn on a port: commands, their replies, and errors that name the device, the command and the remedy. */
export class Exchange {
  /** The last command, as messages show it. */
  subject?: string;
  private input = '';
  private onInput?: () => void;
  private readonly broken = new AbortController();

  constructor(
    private readonly device: string,
    private readonly address: Address,
    private readonly port: Port,
    private readonly dialect: Dialect,
  ) {}

  /** Drops stale input, and sends. `meaning` explains a binary command in messages. */
  async send(command: string, meaning?: string): Promise<void> {
    this.subject = shown(command, this.dialect.binary) + (meaning ? ` (${meaning})` : '');
    await this.write(command);
  }

  /** The next reply, with its terminator. */
  async receive(ending: Ending, seconds = this.dialect.timeout, remedy?: string): Promise<string> {
    const reply = new Promise<string>((resolve, reject) => {
      this.onInput = () => {
        if (this.input.length > LONGEST_REPLY) return reject(this.garbled(this.input));
        const length = lengthOf(this.input, ending);
        if (length === undefined) return;
        resolve(this.input.slice(0, length));
        [this.input, this.onInput] = [this.input.slice(length), undefined];
      };
      this.onInput();
    });
    try {
      return await within(this.unlessBroken(reply), seconds, () => this.silence(seconds, remedy));
    } finally {
      this.onInput = undefined;
    }
  }

  async ask(command: string, ending: Ending, meaning?: string): Promise<string> {
    await this.send(command, meaning);
    return this.receive(ending);
  }

  /** Asks what came of the last command, which stays the subject of errors. */
  async followUp(command: string, ending: Ending): Promise<string> {
    await this.write(command);
    return this.receive(ending);
  }

  /** The device answered with an error. `reason` ends with the remedy. */
  refused(reason: string): ExchangeError {
    return this.error('refused', reason);
  }

  garbled(reply: string, flaw = 'makes no sense'): ExchangeError {
    const remedy = `check ${this.address.suspects}, and that ${this.dialect.driver} is its driver`;
    return this.error('garbled', `the reply ${shown(reply, this.dialect.binary)} ${flaw}; ${remedy}`);
  }

  /** For the link: input has come. */
  received(bytes: string): void {
    if (this.input.length <= LONGEST_REPLY) this.input += bytes;
    this.onInput?.();
  }

  /** For the link: nothing more can be sent or received. */
  break(reason: string): void {
    this.broken.abort(reason);
  }

  private async write(command: string): Promise<void> {
    const { charDelay = 0, timeout } = this.dialect;
    this.input = '';
    for (const [index, piece] of (charDelay > 0 ? [...command] : [command]).entries()) {
      if (index > 0) await rest(charDelay);
      const written = this.broken.signal.aborted ? Promise.resolve() : this.port.write(piece);
      const late = `timed out sending; check ${this.address.suspects}`;
      await within(this.unlessBroken(written), timeout, () => this.error('silent', late));
    }
  }

  private async unlessBroken<T>(promise: Promise<T>): Promise<T> {
    try {
      return await abortable(promise, this.broken.signal);
    } catch (error) {
      throw typeof error === 'string' ? this.error('lost', error) : error;
    }
  }

  private silence(seconds: number, remedy = `check ${this.address.suspects}`): ExchangeError {
    const what = this.input ? `the unfinished reply ${shown(this.input, this.dialect.binary)}` : 'no reply';
    return this.error('silent', `timed out after ${seconds} s with ${what}; ${remedy}`);
  }

  private error(kind: ExchangeError['kind'], reason: string): ExchangeError {
    return new ExchangeError(kind, this.device, `command ${this.subject}: ${reason}`);
  }
}

function lengthOf(input: string, ending: Ending): number | undefined {
  if (typeof ending === 'function') return ending(input);
  const match = ending.exec(input);
  return match ? match.index + match[0].length : undefined;
}

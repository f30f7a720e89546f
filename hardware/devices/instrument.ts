import type { Device } from './device.js';

export interface ReceivedLine {
  readonly text: string;
  /** When its end arrived, in seconds since connecting. */
  readonly time: number;
}

/** Any instrument that speaks lines of text. It keeps all that it has received until that is read. */
export interface Instrument extends Device {
  /** Sends the text as it is. */
  write(text: string): Promise<void>;
  /** The next `count` lines. If they have not come in `timeout` seconds, it is an error with the word "timeout" in it. */
  read(wanted: { terminator: string; count: number; timeout: number }, signal?: AbortSignal): Promise<ReceivedLine[]>;
}

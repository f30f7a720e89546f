import { ScopeflowError } from '../../engine/errors.js';
import { quote } from '../../engine/text/suggest.js';

/** An open connection. Opening and closing move nothing, and every wait on it has a time limit. */
export interface Device {
  /** What it says it is, such as its model and firmware. */
  readonly identity: string;
  /** Releases everything. It may be called twice, and after any failure. */
  close(): Promise<void>;
}

/** `reason` says what was sent, what came of it, and the remedy. */
export const deviceError = (device: string, reason: string, cause?: unknown): ScopeflowError =>
  new ScopeflowError(`device ${quote(device)}: ${reason}`, { cause });

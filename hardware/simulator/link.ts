import type { Clock } from '../devices/clock.js';
import { deviceError } from '../devices/device.js';
import type { Fault } from '../rig/rig.js';

const TIMEOUT = 2;

export type Note = (command: string, details?: object) => void;

/** The cable to a simulated device. It counts what goes over it, and injects the rig's faults. */
export class Link {
  readonly #faults: Set<Fault>;
  #count = 0;
  #isCut = false;
  #isClosed = false;

  constructor(
    readonly name: string,
    faults: readonly Fault[],
    readonly clock: Clock,
    readonly note: Note,
  ) {
    this.#faults = new Set(faults.filter(({ device }) => device === name));
  }

  /** Whether this fault is due. Each strikes once. */
  strikes(kind: Fault['fault']): boolean {
    const due = [...this.#faults].find(({ fault, after }) => fault === kind && after < Math.max(this.#count, 1));
    return due !== undefined && this.#faults.delete(due);
  }

  /** Does a command and logs it, unless a fault gets in the way. */
  async send<T>(command: string, details: object, act: () => T, { isCounted = true } = {}): Promise<T> {
    if (this.#isClosed) throw deviceError(this.name, 'the device is closed; connect to it again');
    if (isCounted) this.#count++;
    const fault = this.#isCut
      ? 'disconnect'
      : (['disconnect', 'timeout', 'error'] as const).find((kind) => isCounted && this.strikes(kind));
    if (fault === undefined) {
      const result = act();
      this.note(command, details);
      return result;
    }
    this.note(command, { ...details, fault });
    this.#isCut = fault === 'disconnect';
    if (fault === 'timeout') await this.clock.sleep(TIMEOUT);
    const reasons = {
      disconnect: `the connection was lost at "${command}"; check its cable and power`,
      timeout: `timeout: no answer to "${command}" in ${TIMEOUT} s; check its cable and power`,
      error: `it answered "${command}" with an error; switch it off and on`,
    };
    throw deviceError(this.name, `${reasons[fault]} (a simulated fault)`);
  }

  /** What every simulated device has. */
  device(kind: string, onClose?: () => void): { identity: string; close(): Promise<void> } {
    this.note('open');
    return {
      identity: `simulated ${kind}`,
      close: () => {
        this.#isClosed = true;
        onClose?.();
        this.note('close');
        return Promise.resolve();
      },
    };
  }
}

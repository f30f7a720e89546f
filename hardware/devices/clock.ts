import { setImmediate as nextTurn, setTimeout as delay } from 'node:timers/promises';

/** Node's timers hold 32 bits of milliseconds; a time-lapse may wait longer. */
const LONGEST_DELAY = 86400;

/** In seconds. */
export interface Clock {
  now(): number;
  sleep(seconds: number, signal?: AbortSignal): Promise<void>;
}

export class RealClock implements Clock {
  readonly #start = performance.now();

  now(): number {
    return (performance.now() - this.#start) / 1000;
  }

  async sleep(seconds: number, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    for (const end = this.now() + seconds; this.now() < end;)
      await delay(1000 * Math.min(end - this.now(), LONGEST_DELAY), undefined, { signal })
        // The timer's own error would hide the reason.
        .finally(() => signal?.throwIfAborted());
  }
}

/** Waits cost nothing. Those that begin together overlap, as they would in real time. */
export class VirtualClock implements Clock {
  #time = 0;

  now(): number {
    return this.#time;
  }

  async sleep(seconds: number, signal?: AbortSignal): Promise<void> {
    const end = this.#time + seconds;
    await nextTurn();
    signal?.throwIfAborted();
    this.#time = Math.max(this.#time, end);
  }
}

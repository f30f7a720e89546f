import { setImmediate as nextTurn } from 'node:timers/promises';
import { giveWay } from '../compute/concurrency.js';
import { Pace } from '../compute/pace.js';
import { keyOf } from '../files/keys.js';
import type { Keys } from '../node/define.js';

export type Job = (pace: Pace) => Promise<unknown>;

/** All the jobs of one item, which start together. */
interface Group {
  readonly keys: Keys;
  readonly jobs: Job[];
}

export interface Supervisor {
  /** How many items to work on at once. */
  readonly limit: number;
  /** Once it is aborted, no further item starts. */
  readonly signal: AbortSignal;
  readonly onRunning?: (count: number) => void;
  readonly onFailure?: (error: unknown, keys: Keys) => void;
  readonly onEnd?: (keys: Keys, hasFailed: boolean) => void;
}

/** Takes items in the order they come, a few at a time. A job never waits for a wire, so each one ends. */
export class Scheduler {
  readonly #waiting = new Map<string, Group>();
  #running = 0;
  #watchers: (() => void)[] = [];

  constructor(private readonly supervisor: Supervisor) {}

  submit(keys: Keys, job: Job): void {
    const group = this.#waiting.get(keyOf(keys)) ?? { keys, jobs: [] };
    this.#waiting.set(keyOf(keys), group);
    // Not at once: the item has yet to reach its other sinks.
    if (group.jobs.push(job) === 1) queueMicrotask(() => this.#advance());
  }

  /** Resolves when another item could start. Sources wait for this, so memory does not grow with the batch. */
  async room(): Promise<void> {
    await giveWay();
    while (this.#waiting.size > 0 || this.#running >= this.supervisor.limit) await this.#change();
  }

  /** Resolves when nothing runs or waits. */
  async idle(): Promise<void> {
    do {
      while (this.#waiting.size + this.#running > 0) await this.#change();
      await nextTurn(); // What the last job set off may be about to submit more.
    } while (this.#waiting.size + this.#running > 0);
  }

  #change(): Promise<void> {
    return new Promise((resolve) => this.#watchers.push(resolve));
  }

  #advance(): void {
    if (this.supervisor.signal.aborted) this.#waiting.clear();
    for (const [key, group] of this.#waiting) {
      if (this.#running >= this.supervisor.limit) break;
      this.#waiting.delete(key);
      this.#running++;
      void this.#run(group);
    }
    this.supervisor.onRunning?.(this.#running);
    for (const resolve of this.#watchers.splice(0)) resolve();
  }

  async #run({ keys, jobs }: Group): Promise<void> {
    const pace = new Pace();
    let hasFailed = false;
    const fail = (error: unknown): void => {
      hasFailed = true;
      this.supervisor.onFailure?.(error, keys);
    };
    await Promise.all(jobs.map((job) => job(pace).catch(fail)));
    this.supervisor.onEnd?.(keys, hasFailed);
    await giveWay();
    this.#running--;
    this.#advance();
  }
}

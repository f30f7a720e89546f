import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Work } from './work.js';

const TURN_MS = 20;
let lastTurn = 0;

/** Lets Ctrl+C and timers be served now and then. A loop that awaits only settled promises would keep them waiting. */
export function giveWay(): Promise<void> | undefined {
  if (performance.now() - lastTurn < TURN_MS) return undefined;
  return nextTurn().then(() => void (lastTurn = performance.now()));
}

/**
 * Starts `task` for each value in order, with at most `width()` running at once. After a failure no more are started,
 * and those running are awaited before it is thrown, so none outlives the caller's blocks and files.
 */
export async function forEachAtOnce<T>(
  values: Iterable<T>,
  width: () => number,
  task: (value: T, index: number) => Promise<void>,
): Promise<void> {
  const failures: unknown[] = [];
  let [running, index] = [0, 0];
  let wake = (): void => {};
  const oneEnds = (): Promise<void> => new Promise((resolve) => (wake = resolve));
  const start = async (value: T): Promise<void> => {
    running++;
    try {
      await task(value, index++);
    } catch (error) {
      failures.push(error);
    }
    running--;
    wake();
  };
  for (const value of values) {
    await giveWay();
    while (running >= width()) await oneEnds();
    if (failures.length > 0) break;
    void start(value);
  }
  while (running > 0) await oneEnds();
  if (failures.length > 0) throw failures[0];
}

/** Like `Promise.all(values.map(task))`, but only as many at once as keep the threads busy. */
export async function mapAtOnce<T, R>(
  values: Iterable<T>,
  work: Work,
  task: (value: T, index: number) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  await forEachAtOnce(
    values,
    () => work.width,
    async (value, index) => {
      work.signal.throwIfAborted();
      results[index] = await task(value, index);
    },
  );
  return results;
}

/** `Promise.all` that waits for every promise before it throws the first failure. */
export async function allDone<T>(promises: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

/** Remembers a small result, such as a volume's percentile, for keys that are equal as JSON. A failure is forgotten. */
export function remembered<Key, T>(
  compute: (key: Key, work: Work) => Promise<T>,
): (key: Key, work: Work) => Promise<T> {
  const results = new Map<string, Promise<T>>();
  return (key, work) => {
    const text = JSON.stringify(key);
    let result = results.get(text);
    if (!result) {
      results.set(text, (result = compute(key, work.nested())));
      result.catch(() => results.delete(text));
    }
    return result;
  };
}

export const indices = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

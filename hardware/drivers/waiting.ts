/** After a stall of the main thread timers run before input is read, so a reply that came in time gets this long. */
const GRACE_MS = 20;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Settles as `promise` does, or rejects as soon as `signal` is aborted. The work itself goes on. */
export async function abortable<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return promise;
  let onAbort = (): void => {};
  const aborted = new Promise<never>((_, reject) => (onAbort = () => reject(signal.reason as Error)));
  if (signal.aborted) onAbort();
  signal.addEventListener('abort', onAbort);
  try {
    return await Promise.race([aborted, promise]);
  } finally {
    signal.removeEventListener('abort', onAbort);
  }
}

/** Settles as `promise` does, or rejects with `late()` after `seconds`. */
export async function within<T>(promise: Promise<T>, seconds: number, late: () => Error): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const expired = new Promise<never>((_, reject) => {
    const expire = (): void => void (timer = setTimeout(() => reject(late()), GRACE_MS));
    timer = setTimeout(expire, Math.min(seconds * 1000, LONGEST_TIMER_MS));
  });
  try {
    return await Promise.race([promise, expired]);
  } finally {
    clearTimeout(timer);
  }
}

export async function rest(seconds: number, signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted();
  if (seconds <= 0) return;
  let timer: NodeJS.Timeout | undefined;
  try {
    await abortable(new Promise((resolve) => (timer = setTimeout(resolve, seconds * 1000))), signal);
  } finally {
    clearTimeout(timer);
  }
}

/** In seconds. */
export interface Motion {
  readonly pollInterval: number;
  readonly moveTimeout: number;
  readonly settle: number;
}

/** Asks until `hasArrived` says so `times` in a row. False if it still says no after `moveTimeout`. */
export async function poll(
  hasArrived: () => Promise<boolean>,
  { pollInterval, moveTimeout }: Motion,
  signal?: AbortSignal,
  times = 1,
): Promise<boolean> {
  const deadline = performance.now() + moveTimeout * 1000;
  for (let run = 0; ; await rest(pollInterval, signal)) {
    const isLate = performance.now() > deadline;
    run = (await hasArrived()) ? run + 1 : 0;
    if (run === times) return true;
    if (run === 0 && isLate) return false;
  }
}

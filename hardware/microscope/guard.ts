import { setTimeout as delay } from 'node:timers/promises';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Devices that have not answered by then are not waited for. */
const PATIENCE_MS = 30_000;

type WindDown = (cause: string) => Promise<void>;

const guarded = new Set<WindDown>();

async function windDownAll(cause: string): Promise<void> {
  const limit = new AbortController();
  const all = Promise.allSettled([...guarded].map((windDown) => windDown(cause)));
  await Promise.race([all, delay(PATIENCE_MS, undefined, { signal: limit.signal })]);
  limit.abort();
}

/** Afterwards the process ends as it would have, unless the program has a listener of its own. */
function onSignal(signal: NodeJS.Signals): void {
  const isAlone = process.listenerCount(signal) === 1;
  void windDownAll(signal).then(() => {
    if (!isAlone) return;
    listen(false);
    process.kill(process.pid, signal);
  });
}

function onCrash(error: Error): void {
  const isAlone = process.listenerCount('uncaughtException') === 1;
  void windDownAll('an unexpected fault').then(() => {
    if (!isAlone) return;
    listen(false);
    process.nextTick(() => {
      throw error;
    });
  });
}

function listen(isOn: boolean): void {
  for (const signal of SIGNALS) process[isOn ? 'on' : 'off'](signal, onSignal);
  process[isOn ? 'on' : 'off']('uncaughtException', onCrash);
}

/** Has `windDown` run before a signal or an uncaught exception ends the process, whichever program we are part of. */
export function guardProcess(windDown: WindDown): Disposable {
  if (guarded.size === 0) listen(true);
  guarded.add(windDown);
  return { [Symbol.dispose]: () => void (guarded.delete(windDown) && guarded.size === 0 && listen(false)) };
}

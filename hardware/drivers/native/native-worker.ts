// The thread that calls one vendor's library. Calls are direct, since libraries keep their last error for each thread.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { messageOf, ScopeflowError } from '../../../engine/errors.js';
import { CLibrary, quietly, releaseAll, type Sdk, type Session } from './sdk/c-library.js';
import { daqmx } from './sdk/daqmx.js';
import { dcam } from './sdk/dcam.js';
import { efw } from './sdk/efw.js';
import { pco } from './sdk/pco.js';
import { pvcam } from './sdk/pvcam.js';

const SDKS = { dcam, pvcam, pco, daqmx, efw };

export interface LibraryName {
  readonly sdk: keyof typeof SDKS;
  /** A path, or a name that the system looks up. */
  readonly file: string;
  /** What to install if it is not there. */
  readonly product: string;
}

export interface Request {
  /** The number that the caller gave the device. */
  readonly device: number;
  /** `open`, which takes the settings, or a method of the session. */
  readonly method: string;
  readonly args: readonly unknown[];
}

/** Requests are answered in order. */
export type Reply = { readonly warnings: readonly string[] } & (
  { readonly result: unknown } | { readonly refusal: string }
);

const name = workerData as LibraryName;
const sessions = new Map<number, Session>();
const warnings: string[] = [];
let sdk: Sdk<never> | undefined;

function close(device: number): void {
  const session = sessions.get(device);
  if (!sessions.delete(device)) return;
  releaseAll(
    () => session?.close(),
    () => sessions.size === 0 && sdk?.end?.(),
  );
}

async function open(device: number, settings: never): Promise<string> {
  sdk ??= SDKS[name.sdk](await CLibrary.load(name, (message) => warnings.push(message)));
  const session = sdk.session(settings);
  sessions.set(device, session);
  try {
    if (sessions.size === 1) sdk.start?.();
    return session.open();
  } catch (error) {
    quietly(() => close(device));
    throw error;
  }
}

function serve({ device, method, args }: Request): unknown {
  if (method === 'open') return open(device, args[0] as never);
  if (method === 'close') return close(device);
  const session = sessions.get(device) as Record<string, (...given: unknown[]) => unknown> | undefined;
  if (!session) throw new ScopeflowError('it is closed');
  return session[method](...args);
}

async function answer(request: Request): Promise<Reply> {
  try {
    return { result: await serve(request), warnings: warnings.splice(0) };
  } catch (error) {
    const refusal = error instanceof ScopeflowError ? error.reason : `its driver failed: ${messageOf(error)}`;
    return { refusal, warnings: warnings.splice(0) };
  }
}

const port = parentPort as MessagePort;
let previous = Promise.resolve();
port.on('message', (request: Request) => {
  previous = previous.then(async () => port.postMessage(await answer(request)));
});

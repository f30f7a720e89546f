import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { messageOf, ScopeflowError } from '../errors.js';
import { joinHeap, type Range } from './heap.js';
import { findKernel, type Packed, unpack } from './kernel.js';

export interface Request {
  readonly url: string;
  readonly name: string;
  readonly args: Packed;
}

/** Requests are answered in order. `claimed` is no answer: it reports memory taken from the heap. */
export type Reply =
  | { readonly result: unknown; readonly ms: number }
  | { readonly refusal: string; readonly file?: string }
  | { readonly fault: string; readonly stack?: string }
  | { readonly claimed: Range };

const port = parentPort as MessagePort;
const reply = (message: Reply): void => port.postMessage(message);

async function serve({ url, name, args }: Request): Promise<void> {
  try {
    const kernel = await findKernel(url, name);
    const start = performance.now();
    const result = await kernel.run(unpack(args));
    reply({ result, ms: performance.now() - start });
  } catch (error) {
    if (error instanceof ScopeflowError) reply({ refusal: error.reason, file: error.file });
    else reply({ fault: messageOf(error), stack: (error as Error | null)?.stack });
  }
}

joinHeap(workerData as WebAssembly.Memory, (claimed) => reply({ claimed }));
let previous = Promise.resolve();
port.on('message', (request: Request) => {
  previous = previous.then(() => serve(request));
});

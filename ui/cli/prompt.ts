import { createInterface } from 'node:readline';
import { ScopeflowError } from '../../engine/errors.js';

let lines: AsyncIterator<string> | undefined;

/** Asks the operator in the terminal, and waits for Enter. */
export async function promptOperator(request: string, signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted();
  process.stderr.write(`${request}, then press Enter: `);
  // One reader for the process, as it reads ahead.
  lines ??= createInterface({ input: process.stdin, terminal: false })[Symbol.asyncIterator]();
  process.stdin.resume().ref?.();
  const stopped = new Promise<undefined>((resolve) =>
    signal?.addEventListener('abort', () => resolve(undefined), { once: true }),
  );
  const answer = await Promise.race([lines.next(), stopped]);
  process.stdin.pause().unref?.();
  if (!process.stdin.isTTY || answer?.done !== false) process.stderr.write('\n');
  signal?.throwIfAborted();
  if (answer?.done) throw new ScopeflowError(`nobody answered "${request}"; run in a terminal or the editor`);
}

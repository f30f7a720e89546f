import { messageOf, ScopeflowError } from '../errors.js';

/** Thrown in a rehearsal by whatever would read pixels or write a file. */
export class NotYetKnown extends Error {}

/** Says in an error which node it happened in and on which file, unless a node further up has said so already. */
export function blame(error: unknown, node: string, file?: string): unknown {
  if (error instanceof NotYetKnown || (error as Error | null)?.name === 'AbortError') return error;
  if (error instanceof ScopeflowError) return error.node === undefined ? error.locate({ node, file }) : error;
  const reason = `unexpected fault: ${messageOf(error)}; please report it, with what --verbose prints`;
  return new ScopeflowError(reason, { cause: error }).locate({ node, file });
}

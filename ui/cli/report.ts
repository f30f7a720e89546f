import { resolve } from 'node:path';
import { inspect } from 'node:util';
import { GraphError, messageOf, ScopeflowError, UsageError } from '../../engine/errors.js';
import { pathHint } from './path-hints.js';

export const EXIT = { done: 0, failed: 1, usage: 2, interrupted: 130 } as const;

/** Names of files and channels are users' text: they must not be able to steer the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');

/** Results go to standard output. */
export const print = (text: string): void => void process.stdout.write(`${printable(text)}\n`);

/** Everything else goes to standard error. */
export const say = (text: string): void => void process.stderr.write(`${printable(text)}\n`);

export const printJson = (value: unknown): void => void process.stdout.write(`${JSON.stringify(value)}\n`);

function missingFileOf(error: unknown): string | undefined {
  const fault = error instanceof UsageError ? error.cause : error;
  return fault instanceof ScopeflowError && fault.reason.startsWith('cannot read: no such') ? fault.file : undefined;
}

/** Tells the user of an error, and gives the exit status for it. */
export function reportError(error: unknown, verbose: boolean): number {
  const isUsage = error instanceof GraphError || error instanceof UsageError;
  if (error instanceof GraphError) say(error.message);
  else if (isUsage || error instanceof ScopeflowError) say(`error: ${messageOf(error)}`);
  else say(`error: unexpected fault: ${messageOf(error)}; please report it, with what --verbose prints`);
  const missing = missingFileOf(error);
  const hint = missing && pathHint(resolve(missing));
  if (hint) say(`hint: ${hint}`);
  if (verbose) say(inspect(error));
  return isUsage ? EXIT.usage : EXIT.failed;
}

/** Rows of cells as lines with aligned columns. */
export function aligned(rows: readonly (readonly string[])[], indent = ''): string {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows
    .map((row) => (indent + row.map((cell, column) => cell.padEnd(widths[column])).join('  ')).trimEnd())
    .join('\n');
}

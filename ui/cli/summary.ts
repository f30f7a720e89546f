import { formatKeys } from '../../engine/files/keys.js';
import type { Output } from '../../engine/run/outputs.js';
import type { RunResult } from '../../engine/run/run.js';
import { displayPath } from '../../engine/text/paths.js';
import { aligned, print } from './report.js';

const MOST_LINES = 20;

const cell = (value: number | string): string =>
  typeof value === 'string' || Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(7)));

function inWords(output: Output): string {
  if (output.type === 'number') return ` ${output.value}`;
  if (output.type === 'figure') return ' a figure; save it with figure.write';
  if (output.type === 'image') return ` an image of ${output.value.dtype}, TCZYX ${output.value.shape.join(' × ')}`;
  const columns = Object.values(output.value);
  const count = columns[0]?.length ?? 0;
  const rows = Array.from({ length: Math.min(count, MOST_LINES) }, (_, row) =>
    columns.map((values) => cell(values[row])),
  );
  const rest = count > MOST_LINES ? `\n  … and ${count - MOST_LINES} more rows; --json gives all` : '';
  return `\n${aligned([Object.keys(output.value), ...rows], '  ')}${rest}`;
}

/** Prints a run's outputs and files for people to read. */
export function printSummary({ outputs, files }: RunResult, dryRun = false): void {
  for (const [name, values] of Object.entries(outputs)) {
    for (const output of values) {
      const keys = formatKeys(output.keys);
      print(`${name}${keys && ` (${keys})`}:${inWords(output)}`);
    }
  }
  for (const file of dryRun ? files : files.slice(0, MOST_LINES))
    print(`${dryRun ? 'would write' : 'wrote'} ${displayPath(file)}`);
  if (!dryRun && files.length > MOST_LINES) print(`… and ${files.length - MOST_LINES} more files`);
}

/** What `--json` prints. */
export function jsonOf({ ok, outputs, files, items, nodes, errors }: RunResult): object {
  return {
    ok,
    outputs: Object.fromEntries(
      Object.entries(outputs).map(([name, values]) => [name, values.map(({ value }) => value)]),
    ),
    files: files.map(displayPath),
    items,
    nodes,
    ...(!ok && { errors: errors.map(({ message }) => message) }),
  };
}

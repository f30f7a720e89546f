import { formatKeys } from '../../engine/files/keys.js';
import type { Task } from '../../engine/run/agenda.js';
import type { Output } from '../../engine/run/outputs.js';
import type { RunResult } from '../../engine/run/terms.js';
import { displayPath } from '../../engine/text/paths.js';
import { quote } from '../../engine/text/suggest.js';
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

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** The tasks that write no file, a line for each node and reason. */
function computations(tasks: readonly Task[]): string[] {
  const groups = new Map<string, Task[]>();
  for (const task of tasks.filter(({ file }) => file === undefined)) {
    const key = JSON.stringify([task.node, task.output, task.reason]);
    if (!groups.get(key)?.push(task)) groups.set(key, [task]);
  }
  return [...groups.values()].map(([{ node, output, keys, reason }, ...others]) => {
    const items = others.length > 0 ? counted(others.length + 1, 'item') : formatKeys(keys);
    return `${output === undefined ? `node ${quote(node)}` : `output ${quote(output)}`}${items && ` for ${items}`} (${reason})`;
  });
}

function printPlan(plan: readonly Task[], files: readonly string[]): void {
  const reasons = new Map(plan.map(({ file, reason }) => [file, ` (${reason})`]));
  for (const line of computations(plan)) print(`would run ${line}`);
  for (const file of files) print(`would write ${displayPath(file)}${reasons.get(file) ?? ''}`);
}

function printFirst(lines: readonly string[], noun: string): void {
  for (const line of lines.slice(0, MOST_LINES)) print(line);
  if (lines.length > MOST_LINES) print(`… and ${lines.length - MOST_LINES} more ${noun}`);
}

/** How the items fared, unless that goes without saying. */
export function tallyInWords({ items: { done, upToDate, failed }, plan, files, ok }: RunResult): string | undefined {
  if (upToDate > 0 && ok && done + files.length + (plan?.length ?? 0) === 0)
    return `nothing to do: ${counted(upToDate, 'item')} up to date; --force computes everything again`;
  if (plan) return upToDate > 0 ? `${counted(upToDate, 'item')} up to date` : undefined;
  if (done + upToDate + failed < 2) return undefined;
  return `${counted(done, 'item')} done${upToDate > 0 ? `, ${upToDate} up to date` : ''}${failed > 0 ? `, ${failed} failed` : ''}`;
}

/** Prints a run's outputs and files for people to read. */
export function printSummary({ outputs, files, plan, left = [] }: RunResult): void {
  for (const [name, values] of Object.entries(outputs)) {
    for (const output of values) {
      const keys = formatKeys(output.keys);
      print(`${name}${keys && ` (${keys})`}:${inWords(output)}`);
    }
  }
  if (plan) printPlan(plan, files);
  else
    printFirst(
      files.map((file) => `wrote ${displayPath(file)}`),
      'files',
    );
  const later = [...left.flatMap(({ file }) => (file === undefined ? [] : displayPath(file))), ...computations(left)];
  printFirst(
    later.map((what) => `left for a run without --shard, once all shards are done: ${what}`),
    'results',
  );
}

const jsonOfTask = (task: Task): Task => ({ ...task, file: task.file && displayPath(task.file) });

/** What `--json` prints. */
export function jsonOf({ ok, outputs, files, items, nodes, errors, plan, left }: RunResult): object {
  return {
    ok,
    outputs: Object.fromEntries(
      Object.entries(outputs).map(([name, values]) => [name, values.map(({ value }) => value)]),
    ),
    files: files.map(displayPath),
    items,
    nodes,
    plan: plan?.map(jsonOfTask),
    left: left?.map(jsonOfTask),
    ...(!ok && { errors: errors.map(({ message }) => message) }),
  };
}

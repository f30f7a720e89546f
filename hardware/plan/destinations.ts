import { sidecarPath } from '../../engine/files/acquired.js';
import { pathTemplate } from '../../engine/files/output-path.js';
import type { Keys } from '../../engine/node/define.js';
import type { PlanRow } from './row.js';

const KEYS = ['t', 'tile', 'channel', 'side'] as const;

/** What tells the stacks of a plan apart. If two rows agree in the usual four keys, all have `repeat` too, from 0. */
export function keysOfPlan(rows: readonly PlanRow[]): { names: string[]; keys: Keys[] } {
  const counts = new Map<string, number>();
  const usual = rows.map((row) => Object.fromEntries(KEYS.map((key) => [key, String(row[key])])));
  const repeats = usual.map((keys) => {
    const view = JSON.stringify(keys);
    const count = counts.get(view) ?? 0;
    counts.set(view, count + 1);
    return count;
  });
  if (counts.size === rows.length) return { names: [...KEYS], keys: usual };
  return { names: [...KEYS, 'repeat'], keys: usual.map((keys, row) => ({ ...keys, repeat: `${repeats[row]}` })) };
}

/** Gives the path of each row's stack by the row's index. `{repeat}` is 0 in a plan without repeats. */
export function pathsOfPlan(rows: readonly PlanRow[], path: string): (index: number) => string {
  const { keys } = keysOfPlan(rows);
  const fill = pathTemplate(path, [...KEYS, 'repeat']);
  return (index) => fill({ keys: { repeat: '0', ...keys[index] }, name: rows[index].name });
}

/** Whether the path is that of a BigDataViewer dataset, which holds many stacks. */
export const holdsMany = (path: string): boolean => /(?<!\.ome)\.xml$/i.test(path);

/** Everything on disk that belongs to a stack at this path. */
export function filesOfStack(path: string): string[] {
  const files = holdsMany(path) ? [path, path.replace(/\.xml$/i, '.h5')] : [path];
  return [...files, ...files.map(sidecarPath)];
}

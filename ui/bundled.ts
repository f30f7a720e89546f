import { existsSync, readdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { UsageError } from '../engine/errors.js';
import { quote, unknownName } from '../engine/text/suggest.js';

export const packageFolder = (): string => dirname(createRequire(import.meta.url).resolve('scopeflow/package.json'));
const folder = (): string => join(packageFolder(), 'graphs');

/** The names of the graphs that come with scopeflow. */
export function bundledGraphs(): string[] {
  return readdirSync(folder())
    .flatMap((file) => (file.endsWith('.yaml') ? [basename(file, '.yaml')] : []))
    .sort();
}

export function bundledGraphFile(name: string): string {
  if (!bundledGraphs().includes(name)) throw new UsageError(unknownName('bundled graph', name, bundledGraphs()));
  return join(folder(), `${name}.yaml`);
}

/** The file that a graph's path or a bundled graph's name stands for. A file of that name comes first. */
export function graphFile(pathOrName: string): string {
  const isPath = /[./\\]/.test(pathOrName) || statSync(pathOrName, { throwIfNoEntry: false })?.isFile();
  if (isPath) return resolve(pathOrName);
  if (!bundledGraphs().includes(pathOrName)) {
    const own = [`${pathOrName}.yaml`, `${pathOrName}.yml`].find((file) => existsSync(file));
    if (own) throw new UsageError(`unknown bundled graph ${quote(pathOrName)}; for your own file, type ${own}`);
  }
  return bundledGraphFile(pathOrName);
}

import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { folderWith, ROOT } from '../support/folders.js';

const GRAPH = `scopeflow: 1
nodes:
  cells: { type: image.simulate, with: { width: 512, height: 512 } }
  seven: { type: image.math, in: { a: cells }, with: { expression: 0 * a + 7 } }
  measured: { type: measure.statistics, in: { image: seven } }
outputs: { table: measured }`;

describe('the built package', () => {
  const folder = folderWith({ 'graph.yaml': GRAPH, 'package.json': readFileSync(join(ROOT, 'package.json'), 'utf8') });
  const dist = join(folder, 'dist');
  const bytecode = () => readdirSync(dist).filter((name) => name.includes('.bytecode'));
  const mean = () => {
    const words = [join(dist, 'cli.js'), 'run', 'graph.yaml', '--json', '--force'];
    const { stdout, stderr } = spawnSync(process.execPath, words, { cwd: folder, encoding: 'utf8' });
    return /"mean":\s*\[\s*([^,\]\s]*)/.exec(stdout)?.[1] ?? stderr;
  };

  it('compiles itself where its bytecode is missing or damaged', () => {
    cpSync(join(ROOT, 'dist'), dist, { recursive: true, filter: (path) => !/\.bytecode|editor$/.test(path) });
    expect(mean()).toBe('7');
    expect(bytecode()).not.toEqual([]);
    for (const name of bytecode()) writeFileSync(join(dist, name), readFileSync(join(dist, name)).subarray(0, 5000));
    expect(mean()).toBe('7');
  });
});

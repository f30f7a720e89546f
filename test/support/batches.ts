import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { defineNode } from '../../engine/node/define.js';
import { number } from '../../engine/node/params.js';
import { filesBelow, folderWith } from './folders.js';
import { run } from './graphs.js';

export const TABLES = { 'in/a.csv': 'v\n1\n', 'in/b.csv': 'v\n2\n', 'in/c.csv': 'v\n3\n' };

export const reading = (path: string, more = {}) => ({ type: 'table.read', with: { path }, ...more });
export const saving = (table: string, path: string) => ({ type: 'table.write', in: { table }, with: { path } });
export const scaling = (table: string, by = 10) => ({ type: 'test.scale', in: { table }, with: { by } });

/** Each table times ten, in a file of its own and in one for all. */
export const batchOf = (more = {}) => ({
  nodes: {
    read: reading('in/*.csv'),
    scaled: scaling('read'),
    each: saving('scaled', 'out/{name}.csv'),
    all: saving('scaled', 'out/all.csv'),
    ...more,
  },
});

/** A node that multiplies a table's numbers, and notes the name of each item that it runs for. */
export const scaler = (computed: string[], identity: string | undefined) =>
  defineNode({
    type: 'test.scale',
    summary: '',
    identity,
    inputs: { table: 'table' },
    outputs: { table: 'table' },
    params: { by: number({ default: 10, help: '' }) },
    run({ table }, { by }, _, { name }) {
      computed.push(name);
      const columns = table.columns.map((column) =>
        column.name === 'v' ? { ...column, values: (column.values as Float64Array).map((v) => by * v) } : column,
      );
      return { table: { columns } };
    },
  });

/** The text of each result below a folder. */
export const resultsIn = (folder: string, encoding: BufferEncoding = 'utf8') =>
  Object.fromEntries(
    filesBelow(folder)
      .filter((file) => !file.includes('.scopeflow/'))
      .map((file) => [file, readFileSync(join(folder, file), encoding)]),
  );

let clock = 1e9;

/** A folder to run graphs in again and again. */
export function workshop(files: Record<string, string | Uint8Array> = TABLES) {
  const folder = folderWith(files);
  const short = (path: string) => relative(folder, path).replaceAll('\\', '/');
  return {
    folder,
    short,
    path: (name: string) => join(folder, name),
    text: (name: string) => readFileSync(join(folder, name), 'utf8'),
    /** The file gets a time of its own, however fast the test is. */
    write(name: string, content: string | Uint8Array) {
      writeFileSync(join(folder, name), content);
      utimesSync(join(folder, name), ++clock, clock);
    },
    async run(graph: object, { identity = 'first', types = [], ...setting } = {}) {
      const computed: string[] = [];
      const result = await run(graph, {
        folder,
        types: [scaler(computed, identity ?? undefined), ...types],
        ...setting,
      });
      const reasons = result.plan?.map(({ file, node, reason }) => `${file ? short(file) : node}: ${reason}`);
      return { ...result, files: result.files.map(short), computed: computed.sort(), reasons };
    },
  };
}

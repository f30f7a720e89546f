import { join } from 'node:path';
import { Resources, Work } from '../../engine/compute/work.js';
import type { Description } from '../../engine/data/description.js';
import type { Figure } from '../../engine/data/figure.js';
import type { Image } from '../../engine/data/image.js';
import { columnsOf, type Table } from '../../engine/data/table.js';
import { isImageType, type PortType } from '../../engine/data/values.js';
import { checkGraph } from '../../engine/graph/load.js';
import { YamlSource } from '../../engine/graph/yaml-source.js';
import { Catalogue } from '../../engine/node/catalogue.js';
import { defineNode, type NodeType } from '../../engine/node/define.js';
import { samplesOf } from '../../engine/pixels/memory.js';
import { runGraph } from '../../engine/run/run.js';
import type { RunOptions } from '../../engine/run/terms.js';
import { FAMILIES } from '../../nodes/index.js';
import { stringify } from 'yaml';

/** Calls the engine outside a graph. */
export async function withWork<T>(use: (work: Work) => Promise<T>, { threads = 2, memory = 2e9 } = {}): Promise<T> {
  using resources = new Resources(threads, memory, () => {});
  return await use(new Work(resources, new AbortController().signal));
}

export const pixelsOf = async (image: Image) => Array.from(await withWork((work) => samplesOf(image, work)));

interface Setting extends RunOptions {
  /** Where the graph file is taken to be. */
  folder?: string;
  set?: Record<string, unknown>;
  types?: NodeType[];
}

/** Checks a graph given as YAML text, or as an object without its version. */
export async function graphOf(graph: string | object, { folder = process.cwd(), set, types }: Setting = {}) {
  const text =
    typeof graph === 'string' ? graph : stringify({ scopeflow: 1, ...graph }, { aliasDuplicateObjects: false });
  return checkGraph(new YamlSource(join(folder, 'graph.yaml'), text), new Catalogue(FAMILIES, types), { set });
}

/** Runs a graph, and throws its first error unless it is to keep going. */
export async function run(graph: string | object, setting: Setting = {}) {
  const warnings: string[] = [];
  const result = await runGraph(await graphOf(graph, setting), {
    threads: 2,
    onWarning: (line) => warnings.push(line),
    ...setting,
  });
  if (!result.ok && !setting.keepGoing) throw result.errors[0];
  return { ...result, warnings };
}

/** An image as its description and `pixels`, a table as `{ column: [values] }`, a figure as SVG, or a number. */
export type Seen = Description & { pixels: number[] } & Record<string, (number | string)[]> & number & string;

async function see(value: unknown, type: PortType, work: Work): Promise<unknown> {
  if (isImageType(type))
    return { ...(value as Image).description, pixels: Array.from(await samplesOf(value as Image, work)) };
  if (type === 'figure') return (value as Figure).draw(work);
  return type === 'table' ? columnsOf(value as Table) : value;
}

/** Runs one node through the whole engine on values in memory, and gives its outputs: by default, all of them. */
export async function runNode(
  type: string,
  inputs: Record<string, Image | Table | (Image | Table)[]>,
  params: object = {},
  { outputs, ...setting }: Setting & { outputs?: string[] } = {},
): Promise<Record<string, Seen>> {
  const types = [...(setting.types ?? [])];
  const nodes: Record<string, object> = {};
  const add = (declaration: object, wires = {}) => {
    const id = `n${types.length}`;
    types.push(defineNode({ type: `test.${id}`, summary: '', ...declaration } as never));
    nodes[id] = { type: `test.${id}`, in: wires };
    return id;
  };
  const give = (value: Image | Table) =>
    add({ outputs: { value: 'columns' in value ? 'table' : 'image' }, run: () => ({ value }) });
  const wires = Object.entries(inputs).map(([port, value]) => [
    port,
    Array.isArray(value) ? value.map(give) : give(value),
  ]);
  nodes.subject = { type, in: Object.fromEntries(wires), with: params };
  const seen: Record<string, unknown> = {};
  const ports = [...((await new Catalogue(FAMILIES, types).find(type))?.outputs ?? [])].filter(
    ([port]) => outputs?.includes(port) ?? true,
  );
  const takers = ports.map(([port, { type: carried }]) => {
    const take = async ({ value }: { value: unknown }, _: unknown, work: Work) => {
      seen[port] = await see(value, carried, work);
      return { done: 0 };
    };
    return [
      port,
      add({ inputs: { value: carried }, outputs: { done: 'number' }, run: take }, { value: `subject.${port}` }),
    ];
  });
  await run({ nodes, outputs: Object.fromEntries(takers) }, { ...setting, types });
  return seen as Record<string, Seen>;
}

/** A table from `{ column: [values] }`. */
export function table(columns: Record<string, number[] | string[]>): Table {
  const typed = (values: number[] | string[]) =>
    typeof values[0] === 'string' ? (values as string[]) : Float64Array.from(values as number[]);
  return { columns: Object.entries(columns).map(([name, values]) => ({ name, values: typed(values) })) };
}

import { resolve } from 'node:path';
import { type Document, isMap, isScalar, parseDocument } from 'yaml';
import { GraphError, type Problem, UsageError } from '../../engine/errors.js';
import { allowed } from '../../engine/files/confine.js';
import type { Graph } from '../../engine/graph/graph.js';
import { checkGraph } from '../../engine/graph/load.js';
import { namesFile } from '../../engine/graph/subgraph.js';
import { isMapping, type Mapping, YamlSource } from '../../engine/graph/yaml-source.js';
import { Catalogue } from '../../engine/node/catalogue.js';
import { FAMILIES } from '../../nodes/index.js';
import type { Draft } from '../protocol/graphs.js';
import { placesOf } from './problems.js';
import type { EditorOptions } from './service.js';

/** Taking out a parameter can take out nodes, and then outputs. */
const MOST_ROUNDS = 6;

export const fileOf = ({ path = 'untitled.yaml' }: Draft, { folders }: EditorOptions): string =>
  allowed(resolve(folders[0], path));

/** The flag vouches for the graph that it was given with, not for whichever is opened later. */
export const mayLoadPlugins = (draft: Draft, options: EditorOptions): boolean =>
  options.allowPlugins === true && fileOf(draft, options) === options.graph;

export const textOf = ({ text }: Draft): string => text.replace(/\r\n?/g, '\n');

export const sourceOf = (draft: Draft, options: EditorOptions): YamlSource =>
  new YamlSource(fileOf(draft, options), textOf(draft));

/** The graph of a draft, as `scopeflow run` would load it from its file. */
export async function loadDraft(draft: Draft, options: EditorOptions, allowMissing = false): Promise<Graph> {
  const open = new Map(
    Object.entries(draft.subgraphs ?? {}).map(([path, text]) => [fileOf({ path, text }, options), { path, text }]),
  );
  const subgraphOf = (file: string): YamlSource => {
    const unsaved = open.get(file);
    return unsaved ? sourceOf(unsaved, options) : YamlSource.read(file);
  };
  return checkGraph(sourceOf(draft, options), new Catalogue(FAMILIES), {
    set: draft.set,
    allowPlugins: mayLoadPlugins(draft, options),
    allowMissing,
    sourceOf: subgraphOf,
  });
}

/** The part of a draft that has no problem, and needs nothing that has. */
export interface SoundPart {
  readonly graph: Graph;
  /** Why each of the other nodes is left out. */
  readonly reasons: ReadonlyMap<string, string>;
}

/** The ids that a node names under `in`, as far as that can be read. */
export function wiredTo(node: unknown): string[] {
  const wires = isMapping(node) && isMapping(node.in) ? Object.values(node.in).flat() : [];
  return wires.flatMap((wire) => (typeof wire === 'string' ? wire.split('.')[0] : []));
}

function remove(document: Document, [section, name]: readonly string[]): void {
  const map = name === undefined ? document.contents : document.get(section);
  if (isMap(map)) map.items = map.items.filter(({ key }) => !isScalar(key) || key.source !== (name ?? section));
}

/** The draft without what has these problems. `reasons` gets the nodes that go, and the parameters as `${name}`. */
function without(draft: Draft, source: YamlSource, problems: readonly Problem[], reasons: Map<string, string>): Draft {
  const text = textOf(draft);
  const document = parseDocument(text, { uniqueKeys: false });
  const nodes = Object.entries((source.value as Mapping).nodes ?? {}) as [string, Mapping | null][];
  const drop = (id: string, reason: string): void => {
    if (!reasons.has(id)) reasons.set(id, reason);
    remove(document, ['nodes', id]);
  };
  const places = placesOf(text, problems);
  for (const [index, { file, message }] of problems.entries()) {
    const [section, name, part] = places[index];
    if (file !== source.file) {
      const user = /^node "([^"/]+)\//.exec(message)?.[1];
      for (const [id, node] of nodes) if (user ? id === user : namesFile(String(node?.type))) drop(id, message);
    } else if (section === 'nodes' && part === 'after') {
      document.deleteIn([section, name, part]);
    } else if (section === 'nodes' && name !== undefined) {
      drop(name, reasons.get(/\$\{[^{}]*\}/.exec(message)?.[0] ?? '') ?? message);
    } else {
      if (section === 'params')
        reasons.set(`\${${name}}`, message.replace(/; give it with --set.*/, '; give it a value'));
      if (section === 'inputs')
        for (const input of source.keysOf((source.value as Mapping).inputs)) drop(input, message);
      remove(document, section === 'params' || section === 'outputs' ? [section, name] : [section]);
    }
  }
  // A map also visits what is added meanwhile.
  for (const [gone, reason] of reasons)
    for (const [id, node] of nodes) if (wiredTo(node).includes(gone)) drop(id, reason);
  const isGone = (name: string): boolean =>
    reasons.has(`\${${name}}`) || (name.includes('.') && reasons.has(name.split('.')[0]));
  const set = Object.fromEntries(Object.entries(draft.set ?? {}).filter(([name]) => !isGone(name)));
  return { ...draft, set, text: document.toString({ verifyAliasOrder: false }) };
}

/** A graph that is half built still has previews. If no part can be told apart as sound, gives the first problem. */
export async function soundPartOf(given: Draft, options: EditorOptions): Promise<SoundPart | { reason: string }> {
  const reasons = new Map<string, string>();
  let first: string | undefined;
  for (let [round, draft] = [0, given]; round < MOST_ROUNDS; round++) {
    try {
      return { graph: await loadDraft(draft, options), reasons };
    } catch (error) {
      if (error instanceof UsageError) return { reason: error.message };
      if (!(error instanceof GraphError)) throw error;
      first ??= `line ${error.problems[0].line}: ${error.problems[0].message}`;
      try {
        draft = without(draft, sourceOf(draft, options), error.problems, reasons);
      } catch {
        break; // It is not even YAML.
      }
    }
  }
  return { reason: first as string };
}

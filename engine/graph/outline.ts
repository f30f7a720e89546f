/** Reads a graph file and those it uses, each once, as far as that needs no parameter's value. */
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { fileError, GraphError, messageOf, type Problem, ScopeflowError, UsageError } from '../errors.js';
import { allowed, realPathOf } from '../files/confine.js';
import type { Catalogue } from '../node/catalogue.js';
import type { NodeType } from '../node/define.js';
import { unknownType } from '../node/unknown-type.js';
import { violations } from '../node/validate.js';
import { type Plugin, pluginsOf } from '../plugins/plugin.js';
import { quote } from '../text/suggest.js';
import type { Names } from './check-wires.js';
import { FORMAT_VERSION, GRAPH_FILE, INPUT_TYPE, MOST_NESTING, MOST_NODES } from './format.js';
import { declarationOfFile, fileNamed, inputsOf, namesFile } from './subgraph.js';
import { isMapping, type Mapping, MOST_VALUES, type Spot, YamlSource } from './yaml-source.js';

const NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_ -]*$/u;

export interface Outline extends Names {
  readonly source: YamlSource;
  readonly document: Mapping;
  /** The file of each node that is a subgraph. */
  readonly subgraphs: ReadonlyMap<string, Outline>;
  /** The file as a node of another. */
  readonly declaration: NodeType | undefined;
  /** What it comes to with all its subgraphs in their place. */
  readonly extent: { readonly nodes: number; readonly values: number; readonly nesting: number };
}

/** How to write what a fault in the file's shape concerns. */
function shapeHint(path: readonly string[], key: string | undefined, message: string): string {
  if (path.length === 0) return message === 'needs "scopeflow"' ? '; make its first line "scopeflow: 1"' : '';
  if (path[0] !== 'nodes' || message.includes('did you mean')) return '';
  if (path.length === 2 && key !== undefined) return '; wires go under "in", and parameters under "with"';
  if (path.length === 3 && path[2] === 'in') return '; name the port too, as in { image: raw }';
  return '';
}

/** Refuses at once what makes further checks pointless or slow, and notes what does not fit the file's schema. */
function checkDocument(source: YamlSource): Mapping {
  const document = source.value;
  const refuse = (spot: Spot | undefined, message: string): never => {
    source.report(spot, message);
    return source.refuseIfWrong() as never;
  };
  if (!isMapping(document))
    return refuse(undefined, 'this is not a graph, which starts with "scopeflow: 1" and has "nodes"');
  if ('scopeflowRig' in document && !('nodes' in document))
    refuse(undefined, 'this is a rig file, not a graph; name a graph, and give the rig with --rig');
  if (typeof document.scopeflow === 'number' && document.scopeflow > FORMAT_VERSION) {
    refuse(
      [document, 'scopeflow'],
      `the graph has format version ${document.scopeflow}, and this release reads ${FORMAT_VERSION}; update scopeflow`,
    );
  }
  const count = source.keysOf(document.nodes).length;
  if (count > MOST_NODES)
    refuse(
      [document, 'nodes', 'key'],
      `${count} nodes are over the limit of 10,000; use a path pattern to run one graph on many files`,
    );
  for (const { path, key, message } of violations(GRAPH_FILE, document)) {
    const steps = key === undefined ? path : [...path, key];
    const parent = steps.slice(0, -1).reduce<unknown>((value, step) => (value as Mapping)[step], document);
    const subject = path.length === 0 ? 'the graph' : quote(path.join('.'));
    source.report(
      [parent, steps.at(-1) ?? '', key === undefined ? undefined : 'key'],
      `${subject} ${message}${shapeHint(path, key, message)}`,
    );
  }
  return document;
}

function checkNames(source: YamlSource, { nodes, inputs, params }: Mapping): void {
  const rule = 'may hold only letters, digits, spaces, "_" and "-"';
  const ids = new Set(source.keysOf(nodes));
  for (const id of ids) {
    if (!NAME.test(id)) source.report([nodes, id, 'key'], `the node id ${quote(id)} ${rule}`);
  }
  for (const name of source.keysOf(inputs)) {
    const other = ids.has(name) ? 'node' : isMapping(params) && name in params ? 'parameter' : undefined;
    if (!NAME.test(name)) source.report([inputs, name, 'key'], `the input's name ${quote(name)} ${rule}`);
    else if (other) source.report([inputs, name, 'key'], `${quote(name)} is both an input and a ${other}; rename one`);
    const declared = (inputs as Mapping)[name];
    if (typeof declared !== 'string') continue;
    for (const { message } of violations(INPUT_TYPE, declared))
      source.report([inputs, name], `the type of input ${quote(name)} ${message}`);
  }
}

function extentOf(source: YamlSource, nodes: Mapping, subgraphs: Outline['subgraphs']): Outline['extent'] {
  const extent = { nodes: source.keysOf(nodes).length, values: source.size, nesting: 0 };
  for (const [id, { extent: inner }] of subgraphs) {
    extent.nodes += inner.nodes;
    extent.values += inner.values;
    extent.nesting = Math.max(extent.nesting, inner.nesting + 1);
    const over = [
      extent.nodes > MOST_NODES && '10,000 nodes',
      extent.values > MOST_VALUES && 'two million values',
      extent.nesting > MOST_NESTING && `${MOST_NESTING} levels of subgraphs`,
    ].find(Boolean);
    if (!over) continue;
    const remedy = 'use fewer subgraphs, or a path pattern to run one graph on many files';
    source.report(
      [nodes[id], 'type'],
      `node ${quote(id)}: expanded, the graph is over the limit of ${over}; ${remedy}`,
    );
    source.refuseIfWrong();
  }
  return extent;
}

/** The files of one graph, and the problems found in them. */
export class Outlines {
  /** Undefined for a file that is too wrong to be looked at further. */
  readonly #byFile = new Map<string, Outline | undefined>();
  readonly #findings = new Map<string, { readonly problems: readonly Problem[] }>();
  readonly #plugins = new Map<string, Plugin>();
  /** The plug-ins of the graph's own file, which serve its subgraphs too. */
  #common?: { plugins: Plugin[]; isWhole: boolean };
  #known?: NodeType[];

  constructor(
    private readonly catalogue: Catalogue,
    private readonly allowPlugins = false,
    private readonly sourceOf = (file: string): YamlSource => YamlSource.read(file),
  ) {}

  get plugins(): Plugin[] {
    return [...this.#plugins.values()];
  }

  /** Every file that was read, the graph's own first. */
  get files(): string[] {
    return [...this.#findings.keys()];
  }

  /** Throws every problem noted so far, file by file. */
  refuseIfWrong(): void {
    const problems = [...this.#findings.values()].flatMap((found) => found.problems);
    if (problems.length > 0) throw new GraphError(problems);
  }

  /** `trail` holds the files that lead to this one. */
  async read(source: YamlSource, trail: readonly string[] = []): Promise<Outline> {
    this.#findings.set(source.file, source);
    const document = checkDocument(source);
    const nodes = isMapping(document.nodes) ? document.nodes : {};
    const own = await pluginsOf(source, this.allowPlugins, (plugin) => this.#admit(plugin));
    const common = (this.#common ??= own);
    const added = [...own.plugins, ...common.plugins].flatMap((plugin) => plugin.types);
    const types = new Map<string, NodeType | undefined>();
    const subgraphs = new Map<string, Outline>();
    for (const id of source.keysOf(nodes)) {
      types.set(id, undefined);
      const name = (nodes[id] as Mapping | null)?.type;
      if (typeof name !== 'string') continue;
      try {
        const type = added.find((each) => each.type === name) ?? (await this.catalogue.find(name));
        if (!type && !namesFile(name)) {
          // It may well be a type of a plug-in that did not load.
          if (own.isWhole && common.isWhole) throw await this.#unknown(name, added);
          continue;
        }
        const inner = type ? undefined : await this.#subgraph(fileNamed(name, source.file), [...trail, source.file]);
        if (inner) subgraphs.set(id, inner);
        types.set(id, type ?? (inner?.declaration && { ...inner.declaration, type: name }));
      } catch (error) {
        if (!(error instanceof ScopeflowError || error instanceof UsageError)) throw error;
        source.report([nodes[id], 'type'], `node ${quote(id)}: ${messageOf(error)}`);
      }
    }
    checkNames(source, document);
    const names = { types, inputs: inputsOf(source, document) };
    const extent = extentOf(source, nodes, subgraphs);
    return { source, document, ...names, subgraphs, extent, declaration: declarationOfFile(source, document, names) };
  }

  /** A type's name must mean one thing in the whole graph. */
  async #admit(plugin: Plugin): Promise<void> {
    if (this.#plugins.has(plugin.file)) return;
    for (const [index, { type }] of plugin.types.entries()) {
      const has = (types: readonly NodeType[]): boolean => types.some((other) => other.type === type);
      const other = has(plugin.types.slice(0, index)) ? plugin : this.plugins.find(({ types }) => has(types));
      const owner = other ? `the plug-in ${quote(other.name)}` : (await this.catalogue.find(type)) && 'scopeflow';
      if (owner) throw new ScopeflowError(`${owner} has a node type ${quote(type)} already; rename this one`);
    }
    this.#plugins.set(plugin.file, plugin);
  }

  async #unknown(name: string, added: readonly NodeType[]): Promise<ScopeflowError> {
    this.#known ??= await this.catalogue.all();
    return new ScopeflowError(unknownType(name, [...added, ...this.#known]));
  }

  async #subgraph(file: string, trail: readonly string[]): Promise<Outline | undefined> {
    if (this.#byFile.has(file)) return this.#byFile.get(file);
    checkReachable(file, trail);
    try {
      this.#byFile.set(file, await this.read(this.sourceOf(file), trail));
    } catch (error) {
      if (!(error instanceof GraphError)) throw error;
      this.#byFile.set(file, undefined);
      this.#findings.set(file, error);
    }
    return this.#byFile.get(file);
  }
}

function checkReachable(file: string, trail: readonly string[]): void {
  try {
    const start = trail.map((each) => realPathOf(each)).indexOf(realPathOf(allowed(file)));
    if (start >= 0) {
      const cycle = [...trail.slice(start), file].map((each) => basename(each)).join(' → ');
      throw new ScopeflowError(`the subgraph includes itself, in the cycle ${cycle}; remove one of those nodes`);
    }
    if (trail.length > MOST_NESTING)
      throw new ScopeflowError(`subgraphs are nested over the limit of ${MOST_NESTING} levels; merge some`);
    // Reading a pipe or a device might never end.
    if (!statSync(file).isFile()) throw new ScopeflowError('a subgraph must be a file; check the path', { file });
  } catch (error) {
    throw error instanceof ScopeflowError ? error : fileError(error, 'read', file);
  }
}

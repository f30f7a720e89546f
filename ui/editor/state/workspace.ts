import type { EditorStart } from '../../protocol/files.js';
import type { Draft, NodeDeclaration } from '../../protocol/graphs.js';
import type { Connection } from '../connection/connection.js';
import { notify } from '../controls/notices.js';
import type { Outlet } from '../document/model.js';
import { EMPTY_GRAPH } from '../document/nodes.js';
import { type GraphRecord, OpenGraph } from './open-graph.js';
import { folderOf, relativeTo } from './paths.js';
import { forgetWork, keepWork, workOfThisTab } from './recovery.js';
import { Store } from './store.js';

/** `crypto.randomUUID` is missing from a page that another machine serves without TLS. */
const newId = (): string => crypto.getRandomValues(new Uint32Array(2)).join('-');

export const newRecord = (fields: Partial<GraphRecord> = {}): GraphRecord => ({
  id: newId(),
  text: EMPTY_GRAPH,
  savedText: EMPTY_GRAPH,
  version: null,
  ...fields,
});

/** The graph that is open, and the subgraphs that were entered from it. It changes whenever one of them does. */
export class Workspace extends Store {
  /** From the outermost graph to the one that is shown. */
  trail: readonly OpenGraph[] = [];
  #kept: readonly unknown[] = [];
  #hasWarned = false;
  #outer?: { of: readonly Draft[]; draft: Draft };

  constructor(
    readonly connection: Connection,
    readonly start: EditorStart,
    private readonly types: ReadonlyMap<string, NodeDeclaration>,
  ) {
    super();
    const records = workOfThisTab();
    this.trail = (records.length > 0 ? records : [newRecord()]).map((record) => this.#load(record));
    this.subscribe(() => this.#keep());
  }

  static async create(connection: Connection): Promise<Workspace> {
    const [start, types] = await Promise.all([connection.call('editor.start'), connection.call('nodes.list')]);
    return new Workspace(connection, start, new Map(types.map((each) => [each.type, each])));
  }

  get open(): OpenGraph {
    return this.trail[this.trail.length - 1];
  }

  /** What the paths in the shown graph's nodes are relative to. */
  get folder(): string {
    const { path } = this.open.file;
    return path === undefined ? this.start.folder : folderOf(path);
  }

  /** A path as a node of the shown graph should have it. A bundled graph will be saved elsewhere. */
  pathInNode(path: string): string {
    return this.open.file.isReadOnly ? path : relativeTo(this.folder, path);
  }

  /** The outermost graph, with its open subgraphs as they stand. That is what runs, and what is previewed. */
  get outerDraft(): Draft {
    const drafts = this.trail.map(({ draft }) => draft);
    const [outermost, ...inner] = drafts;
    if (inner.length === 0) return outermost;
    if (this.#outer?.of.length !== drafts.length || this.#outer.of.some((draft, index) => draft !== drafts[index])) {
      const subgraphs = Object.fromEntries(inner.map(({ path = '', text }) => [path, text]));
      this.#outer = { of: drafts, draft: { ...outermost, subgraphs } };
    }
    return this.#outer.draft;
  }

  /** What the ids of the shown graph start with in the outermost one: `clean/`. */
  get prefix(): string {
    return this.#prefixAt(this.trail.length - 1);
  }

  /** What an output of the shown graph is called in the outermost one. An input is what is wired to it there. */
  outletInOuter(outlet: Outlet, depth = this.trail.length - 1): Outlet | undefined {
    const { graph, through = '' } = this.trail[depth];
    if (depth === 0 || !graph.nodes.get(outlet.node)?.isInput)
      return { node: this.#prefixAt(depth) + outlet.node, port: outlet.port };
    const [wire] = this.trail[depth - 1].graph.wiresInto({ node: through, port: outlet.node });
    return wire && this.outletInOuter(wire.from, depth - 1);
  }

  /** Closes the graphs from `depth` inwards, saved or not, and opens the record there if one is given. */
  replace(depth: number, record?: GraphRecord, { keepsUnsaved = false } = {}): void {
    if (!keepsUnsaved) for (const { id } of this.trail.slice(depth)) forgetWork(id);
    this.trail = [...this.trail.slice(0, depth), ...(record ? [this.#load(record)] : [])];
    this.changed();
  }

  /** A graph to look at, without opening it. */
  peek(record: GraphRecord): OpenGraph {
    return new OpenGraph(record, this.types);
  }

  #prefixAt(depth: number): string {
    return this.trail
      .slice(1, depth + 1)
      .map(({ through }) => `${through}/`)
      .join('');
  }

  #load(record: GraphRecord): OpenGraph {
    const open = this.peek(record);
    open.subscribe(() => this.changed());
    return open;
  }

  #keep(): void {
    const state = this.trail.flatMap(({ draft, file }) => [draft, file]);
    if (state.length === this.#kept.length && state.every((part, index) => part === this.#kept[index])) return;
    this.#kept = state;
    if (keepWork(this.trail.map(({ record }) => record)) || this.#hasWarned) return;
    this.#hasWarned = true;
    notify('The browser has no room to keep unsaved work, so a reload would lose it; save often.', 'error');
  }
}

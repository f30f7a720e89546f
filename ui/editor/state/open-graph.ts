import type { Point } from '../../../engine/graph/layout.js';
import type { Draft, NodeDeclaration } from '../../protocol/graphs.js';
import { History } from '../document/history.js';
import { type Annotation, annotationsOf, moveNodes, positionOf } from '../document/layout.js';
import { GraphModel, type Outlet, own } from '../document/model.js';
import { parseYaml } from '../document/parse.js';
import { placeNodes } from '../document/placement.js';
import { rewrite, type RewriteOptions } from '../document/rewrite.js';
import { asMapping } from '../document/value.js';
import { nameOf } from './paths.js';
import { Store } from './store.js';

/** What there is to know of an open graph, to open it again after a reload. */
export interface GraphRecord {
  readonly id: string;
  readonly text: string;
  /** The file's text, and its version; null if there is no file. */
  readonly savedText: string | null;
  readonly version: string | null;
  readonly path?: string;
  readonly isReadOnly?: boolean;
  /** The values given to its parameters, as with `--set`. */
  readonly set?: Readonly<Record<string, unknown>>;
  /** The node of the parent graph that it was entered through. */
  readonly through?: string;
}

export type GraphFileState = Omit<GraphRecord, 'id' | 'text' | 'set' | 'through'>;

export interface EditOptions extends RewriteOptions {
  /** Edits that follow one another with the same gesture are one step of undo. */
  readonly gesture?: unknown;
}

export const annotationKey = ({ kind, index }: Pick<Annotation, 'kind' | 'index'>): string => `$${kind}.${index}`;

/** A graph in the editor: its text, which is the truth, and what the user has chosen in it. */
export class OpenGraph extends Store {
  readonly id: string;
  readonly through?: string;
  readonly history: History;
  file: GraphFileState;
  /** Set when the file has changed under unsaved work; null inside if it is gone. */
  onDisk?: { readonly version: string | null };
  /** As of the last text that was YAML. */
  graph: GraphModel;
  /** Ids of nodes, and keys of annotations. */
  selection: ReadonlySet<string> = new Set();
  preview?: Partial<Outlet> & { readonly node: string };
  isPreviewPinned = false;
  #draft: Draft;
  #declarations: Readonly<Record<string, NodeDeclaration>> = {};
  /** Where the nodes without a place in the file are shown. They keep it, so that an edit moves nothing. */
  readonly #placed = new Map<string, Point>();

  constructor(
    { id, text, set = {}, through, ...file }: GraphRecord,
    private readonly types: ReadonlyMap<string, NodeDeclaration>,
  ) {
    super();
    [this.id, this.through, this.file, this.history] = [id, through, file, new History(text)];
    this.#draft = { text, path: file.path, set };
    const graph = (this.graph = this.#modelOf(asMapping(this.history.present.value)));
    const node = [...graph.nodes.keys()].find((each) => graph.outputPort(graph.outletOf(each))?.type === 'image');
    if (node !== undefined) this.preview = { node };
  }

  get text(): string {
    return this.history.present.text;
  }

  get name(): string {
    return nameOf(this.file.path ?? 'untitled.yaml');
  }

  get isUnsaved(): boolean {
    return this.text !== this.file.savedText;
  }

  get set(): Readonly<Record<string, unknown>> {
    return this.#draft.set ?? {};
  }

  /** The same object until something in it changes. */
  get draft(): Draft {
    const { text, file, graph } = this;
    const kept = Object.entries(this.set).filter(([name]) => graph.section('params').has(name));
    if (this.#draft.text !== text || this.#draft.path !== file.path || kept.length !== Object.keys(this.set).length)
      this.#draft = { text, path: file.path, set: Object.fromEntries(kept) };
    return this.#draft;
  }

  get record(): GraphRecord {
    return { id: this.id, text: this.text, set: this.set, through: this.through, ...this.file };
  }

  get selectedNodes(): string[] {
    return [...this.graph.nodes.keys()].filter((id) => this.selection.has(id));
  }

  get selectedAnnotations(): Annotation[] {
    return annotationsOf(this.graph).filter((annotation) => this.selection.has(annotationKey(annotation)));
  }

  get positions(): Map<string, Point> {
    const { graph } = this;
    const known = [...graph.nodes.keys()].flatMap((id) => {
      const position = positionOf(graph, id) ?? this.#placed.get(id);
      return position ? [[id, position] as const] : [];
    });
    const added = placeNodes(graph, new Map(known));
    for (const [id, position] of added) this.#placed.set(id, position);
    return new Map([...known, ...added]);
  }

  /** The graph with every node's place written down, so that it will open as it looks. */
  get pinned(): GraphModel {
    return moveNodes(this.graph, new Map([...this.positions].filter(([id]) => !positionOf(this.graph, id))));
  }

  /** Makes the text say what `graph` does. Throws a `Refusal` if it cannot. */
  edit(graph: GraphModel, options: EditOptions = {}): void {
    this.history.push(rewrite(this.history.present, graph.root, options), options.gesture);
    this.#follow();
  }

  setText(text: string, gesture?: unknown): void {
    this.history.push(parseYaml(text), gesture);
    this.#follow();
  }

  step(direction: 'undo' | 'redo'): void {
    this.history[direction]();
    this.#follow();
  }

  setValue(name: string, value: unknown): void {
    const entries = Object.entries({ ...this.set, [name]: value }).filter(([, given]) => given !== undefined);
    this.#draft = { ...this.#draft, set: Object.fromEntries(entries) };
    this.changed();
  }

  /** Takes the declarations of subgraphs and of plug-ins' nodes. */
  declare(declarations: Readonly<Record<string, NodeDeclaration>>): void {
    const merged = { ...this.#declarations, ...declarations };
    if (JSON.stringify(merged) === JSON.stringify(this.#declarations)) return;
    this.#declarations = merged;
    this.graph = this.#modelOf(this.graph.root);
    // Their sizes were not known when the graph was first laid out.
    if (!this.history.canUndo) this.#placed.clear();
    this.changed();
  }

  get allTypes(): NodeDeclaration[] {
    return [...this.types.values(), ...Object.entries(this.#declarations).map(([type, each]) => ({ ...each, type }))];
  }

  /** One node alone is also previewed, unless the preview is pinned. */
  select(keys: Iterable<string>): void {
    this.selection = new Set(keys);
    const [node] = this.selection;
    const isOne = this.selection.size === 1 && this.graph.nodes.has(node);
    if (isOne && !this.isPreviewPinned && this.preview?.node !== node) this.preview = { node };
    this.changed();
  }

  showPreview(preview: OpenGraph['preview'], isPinned = this.isPreviewPinned): void {
    [this.preview, this.isPreviewPinned] = [preview, isPinned];
    this.changed();
  }

  #modelOf(root: GraphModel['root']): GraphModel {
    return new GraphModel(root, (type) => this.types.get(type) ?? own(this.#declarations, type));
  }

  #follow(): void {
    const { value, error } = this.history.present;
    const before = [...this.graph.nodes.keys()];
    if (!error) this.graph = this.#modelOf(asMapping(value));
    const after = [...this.graph.nodes.keys()];
    const changes = before.flatMap((id, index) => (id === after[index] ? [] : [[id, after[index]]]));
    if (before.length === after.length && changes.length === 1) this.#followRename(changes[0][0], changes[0][1]);
    const present = new Set([...after, ...annotationsOf(this.graph).map(annotationKey)]);
    this.selection = new Set([...this.selection].filter((key) => present.has(key)));
    if (this.preview && !present.has(this.preview.node)) [this.preview, this.isPreviewPinned] = [undefined, false];
    this.changed();
  }

  #followRename(from: string, to: string): void {
    const position = this.#placed.get(from);
    if (position) this.#placed.set(to, position);
    this.selection = new Set([...this.selection].map((key) => (key === from ? to : key)));
    if (this.preview?.node === from) this.preview = { ...this.preview, node: to };
  }
}

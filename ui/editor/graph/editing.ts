import type { Point } from '../../../engine/graph/layout.js';
import { Surface, type Viewport } from '../canvas/surface.js';
import { rectsOf } from '../document/placement.js';
import type { Findings, Message } from '../state/findings.js';
import type { OpenGraph } from '../state/open-graph.js';
import { recall, remember } from '../state/storage.js';
import { Store } from '../state/store.js';
import type { Workspace } from '../state/workspace.js';

export interface Panels {
  readonly left?: 'yaml' | 'list';
  readonly hasViewer: boolean;
}

/** What the parts of the graph view share. It keeps the canvas showing the open graph, and the findings on it. */
export class Editing extends Store {
  readonly surface = new Surface();
  panels: Panels = { hasViewer: true, ...recall<Panels>('panels') };
  /** The message that was last clicked; a new object each time. */
  sought?: Message;
  #shown?: OpenGraph;
  readonly #viewports = new WeakMap<OpenGraph, Viewport>();

  constructor(
    readonly workspace: Workspace,
    readonly findings: Findings,
  ) {
    super();
    for (const store of [workspace, findings]) store.subscribe(() => this.#follow());
    this.#follow();
  }

  get open(): OpenGraph {
    return this.workspace.open;
  }

  setPanels(change: Partial<Panels>): void {
    this.panels = { ...this.panels, ...change };
    remember('panels', this.panels);
    this.changed();
  }

  toggleLeft(panel: Panels['left']): void {
    this.setPanels({ left: this.panels.left === panel ? undefined : panel });
  }

  /** Where a new thing goes for its top left to be under the pointer, or about the middle of the view. */
  get corner(): Point {
    const [x, y] = this.surface.focus;
    return [x - 24, y - 16];
  }

  reveal(id: string): void {
    const [rect] = rectsOf(this.open.graph, this.open.positions, [id]);
    this.open.select([id]);
    if (rect) this.surface.reveal(rect);
  }

  /** Goes to the node and field of a message, or else to its line. */
  goTo(message: Message): void {
    this.sought = { ...message };
    if (message.node !== undefined && this.open.graph.nodes.has(message.node)) this.reveal(message.node);
    else if (message.param !== undefined) this.open.select([]);
    else this.setPanels({ left: 'yaml' });
  }

  #follow(): void {
    const { open, surface, findings } = this;
    surface.scene.follow(open);
    if (open !== this.#shown) {
      if (this.#shown) this.#viewports.set(this.#shown, surface.viewport);
      const viewport = this.#viewports.get(open);
      if (viewport) surface.viewport = viewport;
      else surface.showStart();
      [this.#shown, this.sought] = [open, undefined];
    }
    const { messages } = findings;
    for (const [id, view] of surface.scene.nodes) {
      const own = messages.filter(({ node }) => node === id);
      const [first] = Object.values(findings.factsOf(id)?.outputs ?? {});
      const wrongPorts = own.flatMap(({ port }) => port ?? []);
      view.mark = {
        ...findings.stateOf(id),
        problems: own.map(({ message }) => message),
        wrongPorts,
        summary: first?.summary,
      };
    }
    surface.redraw();
    this.changed();
  }
}

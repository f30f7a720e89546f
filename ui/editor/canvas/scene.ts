import type { Point } from '../../../engine/graph/layout.js';
import { type Annotation, annotationsOf, type Rect, reroutesOf } from '../document/layout.js';
import { AFTER, type GraphModel, keyOf, type Wire } from '../document/model.js';
import { boundsOf } from '../document/placement.js';
import { shapesOf } from '../document/shape.js';
import type { OpenGraph } from '../state/open-graph.js';
import { createGraph } from './litegraph.js';
import { NodeView, type Socket } from './node-view.js';

export interface WireView {
  readonly wire: Wire;
  readonly from: Socket;
  readonly to: Socket;
  via: Point[];
}

export interface AnnotationView extends Annotation {
  box: Rect;
}

/** A wire with one end at the pointer. */
export interface LooseWire {
  readonly fixed: Socket;
  /** The sockets that it could end at. */
  readonly fitting: ReadonlySet<Socket>;
  /** The wire that was picked up to make it. */
  readonly lifted?: WireView;
  end: Point;
}

/** What is on the canvas. It follows the document, and leaves it only for the length of a drag. */
export class Scene {
  readonly graph = createGraph();
  readonly nodes = new Map<string, NodeView>();
  wires: WireView[] = [];
  annotations: AnnotationView[] = [];
  selection: ReadonlySet<string> = new Set();
  preview?: { readonly node: string; readonly port?: string };
  hovered?: NodeView;
  litWire?: WireView;
  looseWire?: LooseWire;
  box?: Rect;
  #model?: GraphModel;

  /** With `isForced`, also takes back what a drag has moved. */
  follow(open: OpenGraph, isForced = false): void {
    const { graph } = open;
    [this.selection, this.preview] = [open.selection, open.preview];
    if (graph === this.#model && !isForced) return;
    this.#model = graph;
    for (const [id, view] of this.nodes) if (!graph.nodes.has(id) && this.nodes.delete(id)) this.#remove(view);
    const [positions, shapes] = [open.positions, shapesOf(graph)];
    const usage = {
      inputs: new Set(graph.wires.map(({ to }) => keyOf(to))),
      outputs: new Set(graph.wires.map(({ from }) => keyOf(from))),
      exported: new Set([...graph.outputs.values()].map(keyOf)),
    };
    for (const [id, shape] of shapes) {
      const view = this.nodes.get(id) ?? this.#add(id);
      view.follow(graph, graph.nodes.get(id) as NodeView['model'], shape, usage);
      view.pos = positions.get(id) ?? [0, 0];
    }
    this.wires = graph.wires.flatMap((wire) => {
      const from = this.nodes.get(wire.from.node)?.socket(wire.from.port, false);
      const to = this.nodes.get(wire.to.node)?.socket(wire.to.port, true);
      return from && to ? [{ wire, from, to, via: reroutesOf(graph, wire) }] : [];
    });
    this.annotations = annotationsOf(graph);
  }

  get bounds(): Rect {
    const points = this.wires.flatMap(({ via }) => via.map((point): Rect => [...point, 0, 0]));
    return boundsOf([
      ...[...this.nodes.values()].map(({ rect }) => rect),
      ...this.annotations.map(({ box }) => box),
      ...points,
    ]);
  }

  placeOf(socket: Socket): Point {
    return this.nodes.get(socket.node)?.placeOf(socket) ?? [0, 0];
  }

  /** Its ends, and the points between. */
  courseOf({ from, to, via }: WireView): Point[] {
    return [this.placeOf(from), ...via, this.placeOf(to)];
  }

  /** The sockets for order show only where they are of use: few graphs need them. */
  shows(socket: Socket): boolean {
    if (socket.port !== AFTER || socket.isWired) return true;
    if (this.looseWire) return this.looseWire.fixed.port === AFTER;
    return this.hovered?.model.id === socket.node || this.nodes.get(socket.node)?.model.signature?.acts === true;
  }

  #add(id: string): NodeView {
    const view = new NodeView();
    this.graph.add(view, true);
    this.nodes.set(id, view);
    return view;
  }

  #remove(view: NodeView): void {
    // Its slots hold none of litegraph's links, which `remove` would look for.
    this.graph.remove(Object.assign(view, { inputs: [], outputs: [] }));
  }
}

import type { Point } from '../../../engine/graph/layout.js';
import type { NodeRun } from '../../protocol/runs.js';
import type { Rect } from '../document/layout.js';
import { AFTER, type GraphModel, keyOf, type NodeModel, type Outlet } from '../document/model.js';
import { FIRST_PORT, NODE, type Shape } from '../document/shape.js';
import { LGraphNode } from './litegraph.js';

/** A port as it is drawn. It is also one of litegraph's slots. */
export interface Socket extends Outlet {
  readonly isInput: boolean;
  readonly name: string;
  /** Empty for a port that is not declared. */
  readonly type: string;
  /** From the node's corner. */
  readonly pos: Point;
  readonly isWired: boolean;
  readonly isOptional: boolean;
  /** Whether it is one of the graph's `outputs`. */
  readonly isExported: boolean;
}

/** What the server says of a node. */
export interface Mark extends Partial<NodeRun> {
  readonly problems: readonly string[];
  readonly wrongPorts: readonly string[];
  /** Of its first output. */
  readonly summary?: string;
}

/** The keys of the inputs and outputs that have a wire, and of the graph's outputs. */
export type Usage = Record<'inputs' | 'outputs' | 'exported', ReadonlySet<string>>;

/** A node of the document on the canvas. It is updated in place, and never the source of anything. */
export class NodeView extends LGraphNode {
  model!: NodeModel;
  face!: Shape;
  sockets: Socket[] = [];
  mark: Mark = { problems: [], wrongPorts: [] };

  get rect(): Rect {
    return [this.pos[0], this.pos[1], this.face.width, this.face.height];
  }

  follow(graph: GraphModel, model: NodeModel, face: Shape, usage: Usage): void {
    const socket = (port: string, row: number, isInput: boolean): Socket => {
      const end = { node: model.id, port };
      const declared = isInput ? graph.inputPort(end) : graph.outputPort(end);
      const y = port === AFTER ? 11 : face.isCollapsed ? 27 : FIRST_PORT + row * NODE.portRow;
      return {
        ...end,
        isInput,
        name: port,
        type: declared?.type ?? '',
        pos: [isInput ? 0 : face.width, y],
        isWired: usage[isInput ? 'inputs' : 'outputs'].has(keyOf(end)),
        isOptional: declared?.optional === true,
        isExported: !isInput && usage.exported.has(keyOf(end)),
      };
    };
    const inputs = [...face.inputs, ...(model.isInput ? [] : [AFTER])].map((port, row) => socket(port, row, true));
    const outputs = [...face.outputs, AFTER].map((port, row) => socket(port, row, false));
    Object.assign(this, { title: model.id, model, face, inputs, outputs, size: [face.width, face.height] });
    this.sockets = [...inputs, ...outputs];
  }

  socket(port: string, isInput: boolean): Socket | undefined {
    return this.sockets.find((each) => each.port === port && each.isInput === isInput);
  }

  placeOf({ port, isInput }: Socket): Point {
    const [x, y] = this.getConnectionPos(isInput, isInput ? this.findInputSlot(port) : this.findOutputSlot(port));
    return [x, y];
  }
}

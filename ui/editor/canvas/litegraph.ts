/**
 * litegraph keeps the nodes, their slots and the viewport, culls, and draws the layers and the splines. It is given no
 * event, so its menus (innerHTML), widgets (eval), clipboard and keys are never reached, and it never runs a graph.
 */
import { LGraph, LGraphCanvas, LGraphNode, LiteGraph } from 'litegraph.js/build/litegraph.core.js';
import type { Point } from '../../../engine/graph/layout.js';
import type { Rect } from '../document/layout.js';

// A node's place is its corner, as in the file.
Object.assign(LiteGraph, { NODE_TITLE_HEIGHT: 0, MAX_NUMBER_OF_NODES: Infinity, catch_exceptions: false });

export { LGraph, LGraphNode };

export interface Layers {
  /** What lies under the nodes, within an area of the graph. */
  back(context: CanvasRenderingContext2D, area: Rect): void;
  node(context: CanvasRenderingContext2D, node: LGraphNode): void;
  front(context: CanvasRenderingContext2D): void;
}

/** What the shipped typings lack or have wrong. */
interface Renderer {
  readonly ds: { scale: number; offset: Point; visible_area: Float32Array; computeVisibleArea(viewport: Rect): void };
  drawFrontCanvas(): void;
  renderLink(
    context: CanvasRenderingContext2D,
    a: Point,
    b: Point,
    link: null,
    skipBorder: true,
    flow: 0,
    colour: string,
  ): void;
  computeConnectionPoint(a: Point, b: Point, along: number): Point;
  connections_width: number;
}

export function createGraph(): LGraph {
  // It would sort all the nodes again for each one that is removed.
  return Object.assign(new LGraph(), { updateExecutionOrder() {} });
}

export function createRenderer(canvas: HTMLCanvasElement, graph: LGraph, layers: Layers): Renderer {
  const context = canvas.getContext('2d', { alpha: false });
  const stock = new LGraphCanvas(canvas, graph, { skip_events: true, skip_render: true } as object);
  const renderer = stock as unknown as Renderer;
  const toCanvasContext = stock.ds.toCanvasContext.bind(stock.ds);
  stock.ds.toCanvasContext = (target) => {
    target.scale(devicePixelRatio, devicePixelRatio);
    toCanvasContext(target);
  };
  Object.assign(stock, {
    // One layer: panning changes both, and copying one onto the other would cost more than drawing it.
    bgcanvas: canvas,
    bgctx: context,
    clear_background: false,
    clear_background_color: null,
    background_image: null,
    show_info: false,
    render_canvas_border: false,
    render_connections_border: false,
    highquality_render: false,
    onDrawBackground: (target: CanvasRenderingContext2D, area: Float32Array) => layers.back(target, [...area] as Rect),
    drawNode: (node: LGraphNode, target: CanvasRenderingContext2D) => layers.node(target, node),
    onDrawForeground: (target: CanvasRenderingContext2D) => layers.front(target),
  });
  return renderer;
}

export type { Renderer };

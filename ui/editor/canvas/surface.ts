import type { Point } from '../../../engine/graph/layout.js';
import type { Place } from '../controls/overlays.js';
import type { Rect } from '../document/layout.js';
import { boundsOf, contains } from '../document/placement.js';
import { theme } from '../shell/theme.js';
import { brush } from './brush.js';
import { createRenderer, type Renderer } from './litegraph.js';
import type { NodeView } from './node-view.js';
import { paintNode } from './paint-node.js';
import { paintGround, paintOverNodes, paintUnderNodes } from './paint-scene.js';
import { Scene } from './scene.js';

const SCALE = { least: 0.04, readable: 0.55, most: 2.5 };
const MARGIN = 28;
const PICTURE = { scale: 2, mostSide: 16_000, mostPixels: 64e6 };

export interface Viewport {
  readonly scale: number;
  readonly offset: Point;
}

/** The one canvas of the page: its size, its viewport and its frames. It draws only when something has changed. */
export class Surface {
  readonly canvas = document.createElement('canvas');
  readonly scene = new Scene();
  readonly renderer: Renderer;
  /** Where the pointer is in the graph, while it is over the canvas. */
  pointer?: Point;
  #size: Point = [0, 0];
  #isDue = false;
  /** What was last fitted. It is fitted again when the size changes, until the user takes over. */
  #fitted?: () => void;

  constructor() {
    const { scene } = this;
    this.renderer = createRenderer(this.canvas, scene.graph, {
      back: (context, area) => {
        paintGround(context, area, this.scale);
        paintUnderNodes(context, this.renderer, scene, area, this.scale);
      },
      node: (context, node) => paintNode(context, node as NodeView, scene, this.scale),
      front: (context) => paintOverNodes(context, this.renderer, scene, this.scale),
    });
    new ResizeObserver(() => this.#resize()).observe(this.canvas);
    theme.subscribe(() => this.redraw());
    this.#followPixelRatio();
  }

  get scale(): number {
    return this.renderer.ds.scale;
  }

  get viewport(): Viewport {
    return { scale: this.scale, offset: [...this.renderer.ds.offset] };
  }

  set viewport({ scale, offset }: Viewport) {
    Object.assign(this.renderer.ds, { scale, offset });
    this.#fitted = undefined;
    this.redraw();
  }

  /** The part of the graph that is in view. */
  get area(): Rect {
    const { scale, offset } = this.viewport;
    return [-offset[0], -offset[1], this.#size[0] / scale, this.#size[1] / scale];
  }

  /** The pointer, or else the middle of the view. */
  get focus(): Point {
    const [x, y, width, height] = this.area;
    return this.pointer ?? [x + width / 2, y + height / 2];
  }

  pointOf({ clientX, clientY }: Place): Point {
    const [{ left, top }, [x, y]] = [this.canvas.getBoundingClientRect(), this.area];
    return [x + (clientX - left) / this.scale, y + (clientY - top) / this.scale];
  }

  placeOf(point: Point): Place {
    const [{ left, top }, [x, y]] = [this.canvas.getBoundingClientRect(), this.area];
    return { clientX: left + (point[0] - x) * this.scale, clientY: top + (point[1] - y) * this.scale };
  }

  /** Brings a point of the graph under a place on the screen, at a scale. */
  hold([x, y]: Point, { clientX, clientY }: Place, wanted = this.scale): void {
    const scale = Math.min(Math.max(wanted, SCALE.least), SCALE.most);
    const { left, top } = this.canvas.getBoundingClientRect();
    this.viewport = { scale, offset: [(clientX - left) / scale - x, (clientY - top) / scale - y] };
  }

  /** Shows all of a rectangle, at no more than a scale. */
  fit(rect: Rect, most = 1): void {
    const [[x, y, width, height], [across, down]] = [rect, this.#size];
    const room = Math.min((across - 2 * MARGIN) / (width || 1), (down - 2 * MARGIN) / (height || 1));
    const scale = Math.max(SCALE.least, Math.min(most, room));
    this.viewport = { scale, offset: [(across / scale - width) / 2 - x, (down / scale - height) / 2 - y] };
    this.#fitted = () => this.fit(rect, most);
  }

  /** Shows the whole graph; or where it starts, if it would then be too small to read. */
  showStart(): void {
    const { bounds, nodes } = this.scene;
    const [across, down] = this.#size.map((length) => length / SCALE.readable);
    this.fit(bounds);
    if (nodes.size === 0) this.viewport = { scale: 1, offset: [0, 0] };
    if (this.scale < SCALE.readable) {
      const first = [...nodes.values()].map(({ rect }) => rect).filter(([x]) => x < bounds[0] + across / 2);
      const [, y, , height] = first.length > 0 ? boundsOf(first) : bounds;
      const margin = MARGIN / SCALE.readable;
      const offset: Point = [
        Math.max(margin, (across - bounds[2]) / 2) - bounds[0],
        Math.max(margin, (down - height) / 2) - y,
      ];
      this.viewport = { scale: SCALE.readable, offset };
    }
    this.#fitted = () => this.showStart();
  }

  /** Moves the view only if a rectangle is out of it, or too small to read. */
  reveal(rect: Rect): void {
    const scale = Math.max(this.scale, 0.7);
    if (!contains(this.area, rect) || scale > this.scale) this.fit(rect, scale);
  }

  /** Keeps the view as it is from now on, whatever the size. */
  settle(): void {
    this.#fitted = undefined;
  }

  redraw(): void {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.#draw();
    });
  }

  /** The whole graph as a PNG, without the selection. */
  async picture(): Promise<Blob> {
    const { scene } = this;
    const [x, y, across, down] = scene.bounds;
    const area: Rect = [x - MARGIN, y - MARGIN, across + 2 * MARGIN, down + 2 * MARGIN];
    const scale = Math.min(
      PICTURE.scale,
      PICTURE.mostSide / Math.max(area[2], area[3]),
      Math.sqrt(PICTURE.mostPixels / (area[2] * area[3])),
    );
    const canvas = new OffscreenCanvas(Math.ceil(area[2] * scale), Math.ceil(area[3] * scale));
    const context = canvas.getContext('2d') as unknown as CanvasRenderingContext2D;
    const plain = Object.create(scene, {
      selection: { value: new Set() },
      preview: {},
      hovered: {},
      litWire: {},
    }) as Scene;
    context.fillStyle = brush.colour('canvas');
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.setTransform(scale, 0, 0, scale, -area[0] * scale, -area[1] * scale);
    paintUnderNodes(context, this.renderer, plain, area, scale);
    for (const view of scene.nodes.values()) {
      context.save();
      context.translate(view.pos[0], view.pos[1]);
      paintNode(context, view, plain, scale);
      context.restore();
    }
    return canvas.convertToBlob();
  }

  #draw(): void {
    if (this.#size.includes(0)) return;
    this.renderer.ds.computeVisibleArea([0, 0, ...this.#size]);
    this.renderer.drawFrontCanvas();
  }

  #resize(): void {
    const { width, height } = this.canvas.getBoundingClientRect();
    if (width === 0 || height === 0) return;
    this.#size = [width, height];
    [this.canvas.width, this.canvas.height] = this.#size.map((length) => Math.round(length * devicePixelRatio));
    this.#fitted?.();
    this.#draw();
  }

  /** The ratio changes when the window moves to another screen. */
  #followPixelRatio(): void {
    const follow = (): void => {
      this.#resize();
      this.#followPixelRatio();
    };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener('change', follow, { once: true });
  }
}

import type { Point } from '../../../engine/graph/layout.js';
import { attempt } from '../controls/notices.js';
import type { Place } from '../controls/overlays.js';
import { AFTER } from '../document/model.js';
import { annotationKey, type OpenGraph } from '../state/open-graph.js';
import { dragWire } from './drag-wire.js';
import { type Drag, moveReroute, moveSelection, pan, resize, selectBox } from './drags.js';
import { type Hit, hitAt } from './hits.js';
import type { LooseWire } from './scene.js';
import type { Surface } from './surface.js';

/** What the canvas leaves to the page. */
export interface CanvasHost {
  readonly open: () => OpenGraph;
  readonly onHover: (hit: Hit | undefined, place: Place) => void;
  readonly onMenu: (hit: Hit, place: Place) => void;
  readonly onDoubleClick: (hit: Hit, point: Point) => unknown;
  readonly onLooseWire: (wire: LooseWire) => unknown;
}

/** A press that travels less is a click. */
const SLACK = 4;
const CURSORS: Partial<Record<Hit['kind'], string>> = {
  socket: 'crosshair',
  corner: 'nwse-resize',
  reroute: 'move',
  annotation: 'move',
};

const isAdding = ({ shiftKey, ctrlKey, metaKey }: MouseEvent): boolean => shiftKey || ctrlKey || metaKey;
const gapOf = (a: Place, b: Place): number => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
const middleOf = (a: Place, b: Place): Place => ({
  clientX: (a.clientX + b.clientX) / 2,
  clientY: (a.clientY + b.clientY) / 2,
});
const keyOf = (hit: Hit): string | undefined =>
  'node' in hit ? hit.node.model.id : 'annotation' in hit ? annotationKey(hit.annotation) : undefined;

/** Turns the mouse, the wheel and fingers into gestures. */
export class PointerInput {
  #press?: { event: PointerEvent; hit: Hit; point: Point; graph: OpenGraph['graph']; drag?: Drag };
  readonly #fingers = new Map<number, Place>();
  #isSpaceHeld = false;

  constructor(
    private readonly surface: Surface,
    private readonly host: CanvasHost,
  ) {
    const { canvas } = surface;
    canvas.addEventListener('pointerdown', (event) => this.#down(event));
    canvas.addEventListener('pointermove', (event) => this.#move(event));
    canvas.addEventListener('pointerup', (event) => this.#up(event));
    canvas.addEventListener('pointercancel', ({ pointerId }) => (this.#fingers.delete(pointerId), this.#finish()));
    canvas.addEventListener('pointerleave', (event) => ((surface.pointer = undefined), this.#hover(undefined, event)));
    canvas.addEventListener('wheel', (event) => this.#wheel(event), { passive: false });
    canvas.addEventListener('contextmenu', (event) => this.#menu(event));
    // The middle button would start the browser's own scrolling, and on Linux paste.
    for (const type of ['mousedown', 'mouseup'] as const)
      canvas.addEventListener(type, (event) => event.button === 1 && event.preventDefault());
    canvas.addEventListener('dblclick', (event) => {
      const point = surface.pointOf(event);
      attempt(() => host.onDoubleClick(hitAt(surface, point), point));
    });
    for (const type of ['keydown', 'keyup'] as const) addEventListener(type, (event) => this.#key(event), true);
    addEventListener('blur', () => (this.#isSpaceHeld = false));
  }

  #key(event: KeyboardEvent): void {
    if (event.key === 'Escape' && this.#press) {
      event.stopPropagation();
      this.#finish();
    }
    if (event.code !== 'Space') return;
    const isTyping = (event.target as Element).matches('input, textarea, select');
    this.#isSpaceHeld = event.type === 'keydown' && !isTyping && this.surface.pointer !== undefined;
    this.surface.canvas.style.cursor = this.#isSpaceHeld ? 'grab' : '';
  }

  #down(event: PointerEvent): void {
    const { surface } = this;
    // A field that is being typed in takes effect first, and the scene follows it.
    surface.canvas.focus();
    surface.settle();
    if (event.pointerType === 'touch') this.#fingers.set(event.pointerId, event);
    if (this.#fingers.size > 1) return this.#finish();
    if (event.button > 1) return;
    surface.canvas.setPointerCapture(event.pointerId);
    const point = surface.pointOf(event);
    this.#press = { event, point, hit: hitAt(surface, point), graph: this.host.open().graph };
    this.host.onHover(undefined, event);
  }

  #startDrag(event: PointerEvent, hit: Hit, point: Point): Drag {
    const [{ surface }, open, key] = [this, this.host.open(), keyOf(hit)];
    surface.scene.litWire = undefined;
    if (event.button === 1 || this.#isSpaceHeld || (event.pointerType === 'touch' && !key)) return pan(surface, point);
    if (hit.kind === 'socket')
      return dragWire(surface, open, hit.socket, (wire) => attempt(() => this.host.onLooseWire(wire)));
    if (hit.kind === 'corner') return resize(open, hit.annotation, point);
    if (hit.kind === 'reroute') return moveReroute(open, hit.wire, hit.index);
    if (key === undefined) return selectBox(surface, open, point, isAdding(event));
    if (!open.selection.has(key)) open.select([...(isAdding(event) ? open.selection : []), key]);
    return moveSelection(surface, open, point);
  }

  #move(event: PointerEvent): void {
    const [{ surface }, press] = [this, this.#press];
    if (this.#fingers.size === 2) return this.#pinch(event);
    if (this.#fingers.has(event.pointerId)) this.#fingers.set(event.pointerId, event);
    const point = (surface.pointer = surface.pointOf(event));
    if (!press) return this.#hover(hitAt(surface, point), event);
    if (!press.drag && gapOf(press.event, event) < SLACK) return;
    press.drag ??= this.#startDrag(press.event, press.hit, press.point);
    press.drag.move(point, event);
    surface.redraw();
  }

  #pinch(event: PointerEvent): void {
    const [a, b] = this.#fingers.values();
    const [c, d] = this.#fingers.set(event.pointerId, event).values();
    const { surface } = this;
    surface.hold(surface.pointOf(middleOf(a, b)), middleOf(c, d), (surface.scale * gapOf(c, d)) / (gapOf(a, b) || 1));
  }

  #up(event: PointerEvent): void {
    const press = this.#press;
    this.#fingers.delete(event.pointerId);
    // A drag means nothing once a key or the disk has changed the graph under it.
    if (press?.drag && press.graph === this.host.open().graph)
      attempt(() => press.drag?.end?.(this.surface.pointOf(event)));
    else if (press && !press.drag && press.event.button === 0 && !this.#isSpaceHeld) this.#click(press.hit, event);
    this.#finish();
  }

  #click(hit: Hit, event: MouseEvent): void {
    const [open, key] = [this.host.open(), keyOf(hit)];
    const kept = isAdding(event) ? [...open.selection].filter((other) => other !== key) : [];
    open.select(key === undefined || (isAdding(event) && open.selection.has(key)) ? kept : [...kept, key]);
    if (hit.kind === 'socket' && !hit.socket.isInput && hit.socket.port !== AFTER)
      open.showPreview({ node: hit.socket.node, port: hit.socket.port });
  }

  #finish(): void {
    const { scene } = this.surface;
    const wasDragged = this.#press?.drag !== undefined;
    this.#press = scene.box = scene.looseWire = scene.litWire = undefined;
    scene.follow(this.host.open(), wasDragged);
    this.surface.redraw();
  }

  #hover(hit: Hit | undefined, place: Place): void {
    const { scene, canvas } = this.surface;
    const [node, wire] = [hit && 'node' in hit ? hit.node : undefined, hit && 'wire' in hit ? hit.wire : undefined];
    if (node !== scene.hovered || wire !== scene.litWire) this.surface.redraw();
    [scene.hovered, scene.litWire] = [node, wire];
    canvas.style.cursor = this.#isSpaceHeld ? 'grab' : ((hit && CURSORS[hit.kind]) ?? '');
    this.host.onHover(hit, place);
  }

  /** A pinch on a touchpad comes as small turns of the wheel with Ctrl. */
  #wheel(event: WheelEvent): void {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 32);
    const turn = Math.min(Math.max(pixels * (event.ctrlKey ? 0.01 : 0.0015), -0.3), 0.3);
    this.surface.hold(this.surface.pointOf(event), event, this.surface.scale * Math.exp(-turn));
    this.host.onHover(undefined, event);
  }

  #menu(event: MouseEvent): void {
    event.preventDefault();
    this.#finish();
    const hit = hitAt(this.surface, this.surface.pointOf(event));
    const [open, key] = [this.host.open(), keyOf(hit)];
    if (key !== undefined && !open.selection.has(key)) open.select([key]);
    this.host.onMenu(hit, event);
  }
}

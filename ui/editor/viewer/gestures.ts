import type { Scene } from './scene.js';
import type { Point } from './viewport.js';

const ZOOM_BY_KEY: Readonly<Record<string, number>> = { '+': Math.SQRT2, '=': Math.SQRT2, '-': Math.SQRT1_2 };
const PAN_BY_KEY: Readonly<Record<string, Point>> = {
  ArrowLeft: { x: 60, y: 0 },
  ArrowRight: { x: -60, y: 0 },
  ArrowUp: { x: 0, y: 60 },
  ArrowDown: { x: 0, y: -60 },
};

/** Shows one pixel of the image on each of the screen. */
export const showActualSize = (scene: Scene): void => scene.zoom(1 / (scene.view.zoom * devicePixelRatio));

function onKey(scene: Scene, { key }: KeyboardEvent): boolean {
  if (Object.hasOwn(ZOOM_BY_KEY, key)) scene.zoom(ZOOM_BY_KEY[key]);
  else if (Object.hasOwn(PAN_BY_KEY, key)) scene.pan(PAN_BY_KEY[key]);
  else if (key === '.' || key === '0') scene.fit();
  else if (key === '1') showActualSize(scene);
  else return false;
  return true;
}

/** Lets wheel, pinch, drag and keys move a scene, until the signal is aborted. `onHover` is told where the pointer is. */
export function listenForGestures(
  canvas: HTMLCanvasElement,
  scene: Scene,
  onHover: (at: Point | undefined) => void,
  signal: AbortSignal,
): void {
  const pressed = new Map<number, Point>();
  const on = <Name extends keyof HTMLElementEventMap>(
    name: Name,
    listener: (event: HTMLElementEventMap[Name]) => void,
  ): void => canvas.addEventListener(name, listener, { signal, passive: false });
  const pointOf = ({ clientX, clientY }: MouseEvent): Point => {
    const { left, top } = canvas.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  on('wheel', (event) => {
    event.preventDefault();
    // A pinch on a touchpad comes as a wheel with Ctrl, in small steps; some browsers count in lines.
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 33) * (event.ctrlKey ? 5 : 1);
    scene.zoom(2 ** (-Math.min(Math.max(pixels, -300), 300) / 300), pointOf(event));
  });
  on('pointerdown', (event) => {
    if (event.button === 2) return;
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pointOf(event));
  });
  on('pointermove', (event) => {
    const [from, to] = [pressed.get(event.pointerId), pointOf(event)];
    onHover(to);
    if (!from) return;
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    const distanceTo = (at: Point): number => Math.hypot(at.x - (other?.x ?? 0), at.y - (other?.y ?? 0)) || 1;
    pressed.set(event.pointerId, to);
    if (other) scene.zoom(distanceTo(to) / distanceTo(from), other);
    else scene.pan({ x: to.x - from.x, y: to.y - from.y });
  });
  on('lostpointercapture', ({ pointerId }) => pressed.delete(pointerId));
  on('pointerleave', () => onHover(undefined));
  on('dblclick', () => scene.fit());
  on('keydown', (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !onKey(scene, event)) return;
    event.preventDefault();
    event.stopPropagation();
  });
}

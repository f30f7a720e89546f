/** Which part of a plane is on screen, and which tiles cover that. */
import type { TileRequest } from '../../protocol/previews.js';

export const TILE_EDGE = 512;
const MOST_ZOOM = 96;
const MARGIN = 8;

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** `x` and `y` are the place in the image that is in the middle of the screen, from the corner of its first pixel. */
export interface Viewport extends Point, Size {
  /** CSS pixels for one of the image. */
  readonly zoom: number;
}

/** A tile, on whichever plane. */
export type Cell = Omit<TileRequest, 't' | 'c' | 'z'>;

export const sizeOf = ({ shape }: { shape: Point }): Size => ({ width: shape.x, height: shape.y });

export function fitted(image: Size, screen: Size): Viewport {
  const room = (side: keyof Size): number => Math.max(screen[side] - 2 * MARGIN, 1) / image[side];
  const zoom = Math.min(room('width'), room('height'), MOST_ZOOM);
  return { width: screen.width, height: screen.height, zoom, x: image.width / 2, y: image.height / 2 };
}

export const toImage = (view: Viewport, { x, y }: Point): Point => ({
  x: view.x + (x - view.width / 2) / view.zoom,
  y: view.y + (y - view.height / 2) / view.zoom,
});

export const toScreen = (view: Viewport, { x, y }: Point): Point => ({
  x: (x - view.x) * view.zoom + view.width / 2,
  y: (y - view.y) * view.zoom + view.height / 2,
});

/** The image never leaves the middle of the screen. */
export function panned(view: Viewport, by: Point, image: Size): Viewport {
  const within = (at: number, length: number): number => Math.min(Math.max(at, 0), length);
  return {
    ...view,
    x: within(view.x - by.x / view.zoom, image.width),
    y: within(view.y - by.y / view.zoom, image.height),
  };
}

/** What is under the pointer stays there. */
export function zoomed(view: Viewport, factor: number, pointer: Point, image: Size): Viewport {
  const least = Math.min(fitted(image, view).zoom / 2, 0.25);
  const next = { ...view, zoom: Math.min(Math.max(view.zoom * factor, least), MOST_ZOOM) };
  const moved = toScreen(next, toImage(view, pointer));
  return panned(next, { x: pointer.x - moved.x, y: pointer.y - moved.y }, image);
}

/** The same view of another image, laid over the first as large as fits. */
export function viewOnto(view: Viewport, first: Size, other: Size): Viewport {
  const scale = Math.min(first.width / other.width, first.height / other.height);
  const [x, y] = [(view.x - first.width / 2) / scale, (view.y - first.height / 2) / scale];
  return { ...view, zoom: view.zoom * scale, x: x + other.width / 2, y: y + other.height / 2 };
}

/** The power of two that gives about one sample for each pixel of the screen, and rather more than fewer. */
export const stepFor = (zoom: number, density: number): number =>
  2 ** Math.max(0, Math.floor(Math.log2(1.2 / (zoom * density))));

/** The tiles that are on screen, those in the middle first. */
export function cellsIn(view: Viewport, image: Size, density: number): Cell[] {
  const step = stepFor(view.zoom, density);
  const [from, to] = [toImage(view, { x: 0, y: 0 }), toImage(view, { x: view.width, y: view.height })];
  const spans = (first: number, last: number, pixels: number): [number, number][] => {
    const length = Math.max(1, Math.floor(pixels / step));
    const found: [number, number][] = [];
    const start = Math.max(0, Math.floor(first / step / TILE_EDGE)) * TILE_EDGE;
    for (let at = start; at < Math.min(length, last / step); at += TILE_EDGE)
      found.push([at, Math.min(TILE_EDGE, length - at)]);
    return found;
  };
  const cells = spans(from.y, to.y, image.height).flatMap(([y, height]) =>
    spans(from.x, to.x, image.width).map(([x, width]) => ({ step, y, x, height, width })),
  );
  const distance = ({ y, x, height, width }: Cell): number =>
    Math.hypot((y + height / 2) * step - view.y, (x + width / 2) * step - view.x);
  return cells.sort((a, b) => distance(a) - distance(b));
}

/** Where a tile lies on the canvas. Its edges are whole pixels, so that neighbours leave no seam. */
export function placeOf(cell: Cell, view: Viewport, image: Size, density: number): Point & Size {
  const corner = (x: number, y: number): Point => {
    const at = toScreen(view, { x: Math.min(x * cell.step, image.width), y: Math.min(y * cell.step, image.height) });
    return { x: Math.round(at.x * density), y: Math.round(at.y * density) };
  };
  const [from, to] = [corner(cell.x, cell.y), corner(cell.x + cell.width, cell.y + cell.height)];
  return { ...from, width: Math.max(to.x - from.x, 1), height: Math.max(to.y - from.y, 1) };
}

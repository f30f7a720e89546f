import { isFloat, type Samples } from '../../../engine/data/dtype.js';
import { type Limits, type Spread, spreadOf } from './contrast.js';
import { type Ink, paintChannels, paintLabels } from './paint.js';
import type { PixelSource } from './source.js';
import type { TileStore } from './tile-store.js';
import { type Cell, cellsIn, placeOf, sizeOf, type Viewport } from './viewport.js';

/** What a layer draws on. */
export interface Frame {
  readonly context: CanvasRenderingContext2D;
  readonly view: Viewport;
  /** Pixels of the canvas for each CSS pixel. */
  readonly density: number;
  readonly tiles: TileStore;
}

export interface ChannelLook {
  readonly c: number;
  readonly colour: string;
  /** Unset: automatic. */
  readonly limits?: Limits;
}

export interface Plane {
  readonly t: number;
  readonly z: number;
}

/** The same plane of another image, or its last. */
export const planeIn = ({ facts: { shape } }: PixelSource, { t, z }: Plane): Plane => ({
  t: Math.min(t, shape.t - 1),
  z: Math.min(z, shape.z - 1),
});

interface Painted {
  readonly cell: Cell;
  readonly canvas: HTMLCanvasElement;
  /** What it shows. */
  content?: string;
}

/** More than this of what was on screen before is not kept to fill the wait. */
const MOST_LEFT_OVER = 48;

/** An image on screen. A tile stays until its successor has come, so nothing flickers. */
export class ImageLayer {
  /** By channel, of what is on screen. */
  readonly spreads = new Map<number, Spread>();
  /** The automatic limits. They stay while the plane and the view change, so that brightness can be compared. */
  readonly usual = new Map<number, Limits>();
  readonly #settled = new Set<number>();
  readonly #counted = new Map<number, readonly Samples[]>();
  readonly #painted = new Map<string, Painted>();
  #source?: PixelSource;
  #scratch?: ImageData;

  /** Has the automatic limits follow what is on screen now. */
  rescale(c: number): void {
    this.#settled.delete(c);
  }

  /** Returns whether everything is there. `otherwise` may choose the limits where the look leaves them open. */
  draw(
    frame: Frame,
    source: PixelSource,
    plane: Plane,
    looks: readonly ChannelLook[],
    otherwise = (_c: number, usual: Limits): Limits => usual,
  ): boolean {
    const { context, view, density, tiles } = frame;
    const size = sizeOf(source.facts);
    this.#turnTo(source);
    const cells = cellsIn(view, size, density);
    const held = cells.map((cell) => looks.map(({ c }) => tiles.get(source, { ...cell, ...plane, c })));
    const ready = cells.flatMap((cell, index) =>
      held[index].includes(undefined) ? [] : { cell, channels: held[index] as Samples[] },
    );
    const isWhole = ready.length === cells.length;
    if (ready.length > 0) {
      looks.forEach(({ c }, index) =>
        this.#measure(
          c,
          ready.map(({ channels }) => channels[index]),
          isWhole,
        ),
      );
      const inks = looks.map(({ c, colour, limits }) => ({
        colour,
        limits: limits ?? otherwise(c, this.usual.get(c) as Limits),
      }));
      const content = JSON.stringify([source.id, plane, looks.map(({ c }) => c), inks]);
      for (const { cell, channels } of ready) this.#paint(cell, content, channels, inks);
    }
    const current = new Set(cells.map(keyOf));
    const leftOver = [...this.#painted.keys()].filter((key) => !current.has(key));
    for (const key of isWhole ? leftOver : leftOver.slice(0, -MOST_LEFT_OVER)) this.#painted.delete(key);
    if (tiles.failureOf(source)) this.#painted.clear();
    for (const key of [...leftOver, ...current]) {
      const { cell, canvas } = this.#painted.get(key) ?? {};
      if (!cell || !canvas) continue;
      const { x, y, width, height } = placeOf(cell, view, size, density);
      // Enlarged pixels are squares, and labels are never mixed.
      context.imageSmoothingEnabled = source.facts.kind === 'intensity' && width < 1.5 * cell.width;
      context.drawImage(canvas, x, y, width, height);
    }
    return isWhole;
  }

  #turnTo(source: PixelSource): void {
    const before = this.#source;
    this.#source = source;
    if (before?.id === source.id) return;
    this.#settled.clear();
    if (JSON.stringify(before && sizeOf(before.facts)) !== JSON.stringify(sizeOf(source.facts))) this.#painted.clear();
  }

  #measure(c: number, tiles: readonly Samples[], isWhole: boolean): void {
    const { kind, dtype } = (this.#source as PixelSource).facts;
    if (kind !== 'intensity') return void this.usual.set(c, [0, 1]);
    const counted = this.#counted.get(c);
    if (counted?.length !== tiles.length || !tiles.every((tile) => counted.includes(tile))) {
      this.#counted.set(c, tiles);
      this.spreads.set(c, spreadOf(tiles, !isFloat(dtype)));
    }
    const spread = this.spreads.get(c) as Spread;
    if (!this.#settled.has(c)) this.usual.set(c, spread.usual);
    // A blank plane says nothing of the others.
    if (isWhole && spread.counts.length > 0) this.#settled.add(c);
  }

  #paint(cell: Cell, content: string, channels: readonly Samples[], inks: readonly Ink[]): void {
    const painted = this.#painted.get(keyOf(cell)) ?? { cell, canvas: document.createElement('canvas') };
    this.#painted.set(keyOf(cell), painted);
    if (painted.content === content) return;
    const { width, height } = cell;
    if (this.#scratch?.width !== width || this.#scratch.height !== height) this.#scratch = new ImageData(width, height);
    const image = this.#scratch;
    if (this.#source?.facts.kind === 'labels' && channels.length > 0) paintLabels(image, channels[0]);
    else paintChannels(image, channels, inks);
    if (painted.content === undefined) Object.assign(painted.canvas, { width, height });
    painted.canvas.getContext('2d')?.putImageData(image, 0, 0);
    painted.content = content;
  }
}

const keyOf = ({ step, y, x }: Cell): string => [step, y, x].join();

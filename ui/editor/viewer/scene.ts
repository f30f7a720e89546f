import type { Limits, Spread } from './contrast.js';
import { type ChannelLook, type Frame, ImageLayer, type Plane, planeIn } from './image-layer.js';
import { LabelLayer } from './label-layer.js';
import type { PixelSource, SpotSource } from './source.js';
import { SpotLayer } from './spot-layer.js';
import { TileStore } from './tile-store.js';
import { fitted, panned, type Point, type Size, sizeOf, viewOnto, type Viewport, zoomed } from './viewport.js';

/** What there is to see. */
export interface Contents {
  readonly source: PixelSource;
  readonly plane: Plane;
  readonly looks: readonly ChannelLook[];
  /** Shown left of `split`, which is a share of the width. */
  readonly before?: PixelSource;
  readonly split: number;
  readonly labels?: PixelSource;
  readonly spots?: SpotSource;
}

/** What has been drawn. */
export interface Drawn {
  readonly source: PixelSource;
  readonly view: Viewport;
  readonly isWaiting: boolean;
  readonly failure?: string;
  readonly spreads: ReadonlyMap<number, Spread>;
  readonly usual: ReadonlyMap<number, Limits>;
  /** The image before has values so different that it is shown between limits of its own. */
  readonly isBeforeRescaled: boolean;
}

/** The channel of an overlay that belongs to the first one shown. */
export const channelIn = ({ facts }: PixelSource, looks: readonly ChannelLook[]): number =>
  Math.min(looks[0]?.c ?? 0, facts.shape.c - 1);

/** Whether the limits of one image would leave something of the other to see. */
function areAlike([low, high]: Limits, [otherLow, otherHigh]: Limits): boolean {
  const shared = Math.min(high, otherHigh) - Math.max(low, otherLow);
  return shared > Math.max(high - low, otherHigh - otherLow) / 5;
}

/** Draws an image and its overlays on a canvas, at the screen's own resolution, and asks only for what is on it. */
export class Scene {
  readonly #tiles = new TileStore(() => this.#draw());
  readonly #image = new ImageLayer();
  readonly #before = new ImageLayer();
  readonly #labels = new LabelLayer();
  readonly #spots = new SpotLayer(() => this.redraw());
  readonly #watcher = new ResizeObserver(() => this.#draw());
  #contents?: Contents;
  /** Unset while the image is fitted to the canvas. */
  #chosen?: Viewport;
  #frame?: number;
  #isClosed = false;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly onDrawn: (drawn: Drawn) => void,
  ) {
    try {
      // This also tells of a move to a screen of another density.
      this.#watcher.observe(canvas, { box: 'device-pixel-content-box' });
    } catch {
      this.#watcher.observe(canvas);
    }
  }

  get view(): Viewport {
    const screen = { width: this.canvas.clientWidth, height: this.canvas.clientHeight };
    return this.#chosen ? { ...this.#chosen, ...screen } : fitted(this.#size, screen);
  }

  get #size(): Size {
    return this.#contents ? sizeOf(this.#contents.source.facts) : { width: 1, height: 1 };
  }

  show(contents: Contents): void {
    const [{ width, height }, isNew] = [this.#size, contents.source !== this.#contents?.source];
    this.#contents = contents;
    const isResized = width !== this.#size.width || height !== this.#size.height;
    if (isResized) this.#chosen = undefined;
    // New pixels are asked for at once, and not a frame later. Until they come, the canvas can stay as it is.
    if (!isNew || isResized || !this.#ask()) this.redraw();
  }

  fit(): void {
    this.#chosen = undefined;
    this.redraw();
  }

  zoom(factor: number, at: Point = { x: this.view.width / 2, y: this.view.height / 2 }): void {
    this.#chosen = zoomed(this.view, factor, at, this.#size);
    this.redraw();
  }

  pan(by: Point): void {
    this.#chosen = panned(this.view, by, this.#size);
    this.redraw();
  }

  /** Sets a channel's automatic limits by what is on screen. */
  rescale(c: number): void {
    for (const layer of [this.#image, this.#before]) layer.rescale(c);
    this.redraw();
  }

  redraw(): void {
    this.#frame ??= requestAnimationFrame(() => this.#draw());
  }

  close(): void {
    this.#isClosed = true;
    this.#watcher.disconnect();
    this.#tiles.fetch();
    this.#spots.cancel();
  }

  /** Goes through a drawing without touching the canvas. Returns whether that has left it waiting for the image. */
  #ask(): boolean {
    const context = this.canvas.getContext('2d');
    context?.save();
    context?.clip(new Path2D());
    const isWaiting = this.#compose();
    context?.restore();
    return isWaiting;
  }

  #draw(): void {
    if (this.#frame !== undefined) cancelAnimationFrame(this.#frame);
    this.#frame = undefined;
    this.#compose();
  }

  #compose(): boolean {
    const { canvas, view } = this;
    const density = devicePixelRatio;
    const [width, height] = [Math.round(view.width * density), Math.round(view.height * density)];
    const context = canvas.getContext('2d');
    // A hidden picture asks for nothing.
    if (!context || !this.#contents || this.#isClosed || width * height === 0) {
      this.#tiles.fetch();
      return false;
    }
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.clearRect(0, 0, width, height);
    const { source, plane, looks, before, labels, spots } = this.#contents;
    const { shape } = source.facts;
    const frame: Frame = { context, view, density, tiles: this.#tiles };
    const onto = (other: PixelSource): Frame => ({ ...frame, view: viewOnto(view, this.#size, sizeOf(other.facts)) });
    const isImageWhole = this.#image.draw(frame, source, plane, looks);
    const compared = before && this.#drawBefore(onto(before), before, this.#contents);
    const wholes = [
      isImageWhole,
      compared?.isWhole,
      labels && this.#labels.draw(onto(labels), labels, { ...planeIn(labels, plane), c: channelIn(labels, looks) }),
      // A projection shows the spots of all its planes.
      this.#spots.draw(frame, spots, { t: shape.t > 1 ? plane.t : undefined, z: shape.z > 1 ? plane.z : undefined }),
    ];
    this.#tiles.fetch();
    const failure =
      [source, before, labels].map((each) => each && this.#tiles.failureOf(each)).find(Boolean) ?? this.#spots.failure;
    const { spreads, usual } = this.#image;
    const isWaiting = wholes.includes(false) && failure === undefined;
    this.onDrawn({ source, view, isWaiting, failure, spreads, usual, isBeforeRescaled: compared?.isRescaled ?? false });
    return isWaiting && !isImageWhole;
  }

  #drawBefore(
    frame: Frame,
    before: PixelSource,
    { source, plane, looks, split }: Contents,
  ): { isWhole: boolean; isRescaled: boolean } {
    const { context } = frame;
    // A node that picks or makes channels keeps their names, if anything, but not their places.
    const names = before.facts.channels.map(({ name }) => name);
    const pairs = looks.map((look) => {
      const named = names.indexOf(source.facts.channels[look.c].name);
      return { look, c: named >= 0 ? named : Math.min(look.c, names.length - 1) };
    });
    let isRescaled = false;
    const limitsFor = (c: number, own: Limits): Limits => {
      const { look } = pairs.find((pair) => pair.c === c) as (typeof pairs)[0];
      const usual = this.#image.usual.get(look.c);
      if (usual && source.facts.kind === before.facts.kind && areAlike(usual, own)) return look.limits ?? usual;
      isRescaled ||= source.facts.kind === 'intensity' && before.facts.kind === 'intensity';
      return own;
    };
    const left = [0, 0, Math.round(split * context.canvas.width), context.canvas.height] as const;
    context.save();
    context.clearRect(...left);
    context.beginPath();
    context.rect(...left);
    context.clip();
    const own = pairs.map(({ look, c }) => ({ c, colour: look.colour }));
    const isWhole = this.#before.draw(frame, before, planeIn(before, plane), own, limitsFor);
    context.restore();
    return { isWhole, isRescaled };
  }
}

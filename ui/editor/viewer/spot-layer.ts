import type { Frame, Plane } from './image-layer.js';
import type { SpotSource } from './source.js';
import { toScreen } from './viewport.js';

const COLOUR = '#ffd600';
/** A dark rim lets a ring show on any brightness. */
const STROKES = [
  ['#0008', 3],
  [COLOUR, 1.5],
] as const;
/** With more on screen, rings would hide the image and be slow to draw, so each is a dot. */
const MOST_RINGS = 5000;

/** Points as rings. */
export class SpotLayer {
  failure?: string;
  #asked?: { readonly source: SpotSource; readonly key: string; readonly stopper: AbortController };
  #spots?: Float32Array;

  constructor(private readonly onChange: () => void) {}

  /** Returns whether everything is there. Without a source, it cancels what it has asked for. */
  draw({ context, view, density }: Frame, source: SpotSource | undefined, plane: Partial<Plane>): boolean {
    const key = JSON.stringify([source?.id, plane]);
    if (key !== this.#asked?.key || (this.failure !== undefined && source !== this.#asked.source)) {
      this.cancel();
      if (source) void this.#ask(source, plane, key);
    }
    const spots = this.#spots;
    if (!spots) return !source;
    // A pixel's coordinates are those of its centre.
    const origin = toScreen(view, { x: 0.5, y: 0.5 });
    const { width, height } = context.canvas;
    const seen: number[] = [];
    for (let i = 0; i < spots.length; i += 2) {
      const x = (origin.x + spots[i] * view.zoom) * density;
      const y = (origin.y + spots[i + 1] * view.zoom) * density;
      if (x >= 0 && x < width && y >= 0 && y < height) seen.push(x, y);
    }
    const radius = Math.min(Math.max(2.5 * view.zoom, 3.5), 14) * density;
    const hasRings = seen.length <= 2 * MOST_RINGS;
    const taken = new Uint8Array(hasRings ? 0 : width * height);
    context.fillStyle = COLOUR;
    for (let i = 0; i < seen.length; i += 2) {
      const [x, y] = [seen[i], seen[i + 1]];
      if (hasRings) {
        context.beginPath();
        context.arc(x, y, radius, 0, 2 * Math.PI);
        for (const [strokeStyle, width] of STROKES)
          Object.assign(context, { strokeStyle, lineWidth: width * density }).stroke();
      } else if (!taken[(y | 0) * width + (x | 0)]) {
        taken[(y | 0) * width + (x | 0)] = 1;
        context.fillRect(x | 0, y | 0, density, density);
      }
    }
    return true;
  }

  cancel(): void {
    this.#asked?.stopper.abort();
    this.#asked = this.#spots = this.failure = undefined;
  }

  async #ask(source: SpotSource, plane: Partial<Plane>, key: string): Promise<void> {
    const stopper = new AbortController();
    this.#asked = { source, key, stopper };
    const outcome = await source.read(plane, stopper.signal).catch((error: Error) => error.message);
    if (stopper.signal.aborted) return;
    if (typeof outcome === 'string') this.failure = outcome;
    else this.#spots = outcome;
    this.onChange();
  }
}

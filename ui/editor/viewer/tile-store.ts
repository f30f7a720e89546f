import type { Samples } from '../../../engine/data/dtype.js';
import type { TileRequest } from '../../protocol/previews.js';
import type { PixelSource } from './source.js';

const MOST_BYTES = 192e6;
/** For each source. The others wait here, where dropping them costs nothing. */
const MOST_UNDER_WAY = 4;

const keyOf = ({ id }: PixelSource, { t, c, z, step, y, x }: TileRequest): string => [id, t, c, z, step, y, x].join();

/** The tiles that a picture has, and those that it is waiting for. */
export class TileStore {
  /** Least recently used first. */
  readonly #tiles = new Map<string, Samples>();
  readonly #wanted = new Map<string, [PixelSource, TileRequest]>();
  readonly #underWay = new Map<string, { readonly source: string; readonly stopper: AbortController }>();
  readonly #failures = new Map<string, { readonly source: PixelSource; readonly message: string }>();
  #bytes = 0;

  constructor(private readonly onChange: () => void) {}

  /** Why a tile that was asked for in this round will not come. */
  failureOf(source: PixelSource): string | undefined {
    return [...this.#failures.values()].find((failure) => failure.source === source)?.message;
  }

  /** A tile, if it is here. Otherwise `fetch` gets it. */
  get(source: PixelSource, tile: TileRequest): Samples | undefined {
    const key = keyOf(source, tile);
    const samples = this.#tiles.get(key);
    if (samples && this.#tiles.delete(key)) this.#tiles.set(key, samples);
    else this.#wanted.set(key, [source, tile]);
    return samples;
  }

  /** Ends a round of `get`s: starts on what was missing, and cancels what was not asked for again. */
  fetch(): void {
    for (const [key, { stopper }] of this.#underWay)
      if (!this.#wanted.has(key) && this.#underWay.delete(key)) stopper.abort();
    // A source that is opened anew gets another try.
    for (const [key, { source }] of this.#failures)
      if (this.#wanted.get(key)?.[0] !== source) this.#failures.delete(key);
    for (const [key, [source, tile]] of this.#wanted) {
      const count = [...this.#underWay.values()].filter((other) => other.source === source.id).length;
      if (count < MOST_UNDER_WAY && !this.#underWay.has(key) && !this.#failures.has(key))
        void this.#load(key, source, tile);
    }
    this.#wanted.clear();
  }

  async #load(key: string, source: PixelSource, tile: TileRequest): Promise<void> {
    const stopper = new AbortController();
    this.#underWay.set(key, { source: source.id, stopper });
    try {
      const samples = await source.read(tile, stopper.signal);
      if (!stopper.signal.aborted) this.#keep(key, samples);
    } catch (error) {
      if (!stopper.signal.aborted) this.#failures.set(key, { source, message: (error as Error).message });
    }
    if (stopper.signal.aborted) return;
    this.#underWay.delete(key);
    this.onChange();
  }

  #keep(key: string, samples: Samples): void {
    this.#tiles.set(key, samples);
    this.#bytes += samples.byteLength;
    for (const [oldest, { byteLength }] of this.#tiles) {
      if (this.#bytes <= MOST_BYTES) break;
      this.#tiles.delete(oldest);
      this.#bytes -= byteLength;
    }
  }
}

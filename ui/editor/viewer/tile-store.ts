import type { Samples } from '../../../engine/data/dtype.js';
import type { TileRequest } from '../../protocol/previews.js';
import type { PixelSource } from './source.js';

const MOST_BYTES = 192e6;
/** For each source. The others wait here, where dropping them costs nothing. */
const MOST_UNDER_WAY = 4;
/** Tiles that come within this time of each other are drawn together. */
const PATIENCE_MS = 150;

type Wanted = Map<string, readonly [PixelSource, TileRequest]>;

const keyOf = ({ id }: PixelSource, { t, c, z, step, y, x }: TileRequest): string => [id, t, c, z, step, y, x].join();

/** The tiles that a picture has, and those that it is waiting for. */
export class TileStore {
  /** Least recently used first. */
  readonly #tiles = new Map<string, Samples>();
  readonly #underWay = new Map<string, { readonly source: string; readonly stopper: AbortController }>();
  readonly #failures = new Map<string, { readonly source: PixelSource; readonly message: string }>();
  /** What this round of `get`s has missed so far, and what is left of the last round's. */
  #missed: Wanted = new Map();
  #queue: Wanted = new Map();
  #bytes = 0;
  #telling?: ReturnType<typeof setTimeout>;

  constructor(private readonly onChange: () => void) {}

  /** Why a tile that was asked for will not come. */
  failureOf(source: PixelSource): string | undefined {
    return [...this.#failures.values()].find((failure) => failure.source === source)?.message;
  }

  /** A tile, if it is here. Otherwise `fetch` gets it. */
  get(source: PixelSource, tile: TileRequest): Samples | undefined {
    const key = keyOf(source, tile);
    const samples = this.#tiles.get(key);
    if (samples && this.#tiles.delete(key)) this.#tiles.set(key, samples);
    else this.#missed.set(key, [source, tile]);
    return samples;
  }

  /** Ends a round of `get`s: starts on what was missing, and cancels what was not asked for again. */
  fetch(): void {
    const wanted = (this.#queue = this.#missed);
    this.#missed = new Map();
    for (const [key, { stopper }] of this.#underWay)
      if (!wanted.has(key) && this.#underWay.delete(key)) stopper.abort();
    // A source that is opened anew gets another try.
    for (const [key, { source }] of this.#failures) if (wanted.get(key)?.[0] !== source) this.#failures.delete(key);
    for (const key of [...this.#underWay.keys(), ...this.#failures.keys()]) wanted.delete(key);
    this.#advance();
  }

  #advance(): void {
    for (const [key, [source, tile]] of this.#queue) {
      const count = [...this.#underWay.values()].filter((other) => other.source === source.id).length;
      if (count < MOST_UNDER_WAY && this.#queue.delete(key)) void this.#load(key, source, tile);
    }
  }

  async #load(key: string, source: PixelSource, tile: TileRequest): Promise<void> {
    const stopper = new AbortController();
    this.#underWay.set(key, { source: source.id, stopper });
    const outcome = await source.read(tile, stopper.signal).catch((error: Error) => error.message);
    if (stopper.signal.aborted) return;
    if (typeof outcome === 'string') this.#failures.set(key, { source, message: outcome });
    else this.#keep(key, outcome);
    this.#underWay.delete(key);
    this.#advance();
    if (this.#underWay.size === 0) this.#tell();
    else this.#telling ??= setTimeout(() => this.#tell(), PATIENCE_MS);
  }

  #tell(): void {
    clearTimeout(this.#telling);
    this.#telling = undefined;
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

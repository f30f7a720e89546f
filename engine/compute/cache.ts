import { type Block, type Blocks, holding } from './block.js';
import { HEAP_LIMIT } from './heap.js';

const STRIPS_BYTES = 100e6;
/** An entry that has been dropped this often, and is asked for yet again, shows that the cache is too small. */
const MOST_DROPS = 3;
const MOST_REMEMBERED = 2 ** 14;
/** A node keeps this many times more of what is costly and small: enough for the lead of one sink over another. */
const MORE_IF_SMALL = 6;

interface Entry {
  /** The node that made it. */
  readonly maker: string;
  readonly ready: Promise<void>;
  blocks?: Blocks;
  bytes: number;
  /** Callers waiting for it, who must find it still there. */
  pins: number;
}

/**
 * Keeps recently computed blocks, so that consumers who advance together compute them once. Strips share about
 * 100 MB. Whole large planes and volumes would not fit in that, so each node keeps its latest few of those instead.
 * What is costly to make goes there too, whatever its size, so that passing strips do not push it out.
 * A reader that goes round more than that, such as plane by plane through deep chunks, gets the room its round needs.
 */
export class BlockCache {
  /** Least recently used first. */
  readonly #strips = new Map<string, Entry>();
  readonly #large = new Map<string, Entry>();
  readonly #stripsLimit: number;
  readonly #largeLimit: number;
  #stripsBytes = 0;
  /** The latest entries that were dropped, as far back as the largest cache would have kept them. */
  readonly #dropped = new Map<string, { bytes: number; times: number }>();
  #droppedBytes = 0;
  #extraBytes = 0;

  constructor(
    memory: number,
    private readonly largePerNode: number,
  ) {
    this.#stripsLimit = Math.min(STRIPS_BYTES, memory / 4);
    this.#largeLimit = Math.min(memory, HEAP_LIMIT) / 3;
  }

  /** The blocks under `key`, made now unless they are kept or being made. The caller releases them. */
  async get(key: string, maker: string, make: () => Promise<Block[]>, isCostly = false): Promise<Blocks> {
    const entry = this.#strips.get(key) ?? this.#large.get(key) ?? this.#add(key, maker, make, isCostly);
    entry.pins++;
    try {
      await entry.ready;
      const tier = this.#large.has(key) ? this.#large : this.#strips;
      if (tier.delete(key)) tier.set(key, entry);
      return holding((entry.blocks as Blocks).map((block) => block.retain()));
    } finally {
      entry.pins--;
      this.#trim();
    }
  }

  /** Call once nothing is being made any more. */
  clear(): void {
    for (const tier of [this.#strips, this.#large]) for (const key of tier.keys()) this.#drop(tier, key);
  }

  #add(key: string, maker: string, make: () => Promise<Block[]>, isCostly: boolean): Entry {
    const { bytes = 0, times = 0 } = this.#dropped.get(key) ?? {};
    if (times >= MOST_DROPS) this.#extraBytes = Math.min(this.#extraBytes + bytes, this.#largeLimit);
    const keep = (blocks: Block[]): void => {
      entry.blocks = holding([...blocks]);
      entry.bytes = blocks.reduce((sum, block) => sum + block.byteLength, 0) + 1024; // Tiny entries count too.
      if (!isCostly && entry.bytes <= this.#stripsLimit / 4) return void (this.#stripsBytes += entry.bytes);
      this.#strips.delete(key);
      this.#large.set(key, entry);
    };
    const forget = (error: unknown): never => {
      this.#strips.delete(key);
      throw error;
    };
    const entry: Entry = { maker, bytes: 0, pins: 0, ready: make().then(keep, forget) };
    this.#strips.set(key, entry);
    return entry;
  }

  #trim(): void {
    for (const [key, entry] of this.#strips) {
      if (this.#stripsBytes <= Math.max(this.#stripsLimit, this.#extraBytes)) break;
      if (entry.pins === 0) this.#drop(this.#strips, key);
    }
    const kept = new Map<string, number>();
    let bytes = 0;
    for (const [key, { maker, pins, bytes: size }] of [...this.#large].reverse()) {
      const count = kept.get(maker) ?? 0;
      const most = this.largePerNode * (size <= this.#stripsLimit / 4 ? MORE_IF_SMALL : 1);
      // A node's latest stays in any case: without it, every strip read would compute the whole again.
      if (pins === 0 && count > 0 && bytes + size > (count < most ? this.#largeLimit : this.#extraBytes)) {
        this.#drop(this.#large, key);
      } else {
        kept.set(maker, count + 1);
        bytes += size;
      }
    }
  }

  #drop(tier: Map<string, Entry>, key: string): void {
    const entry = tier.get(key) as Entry;
    tier.delete(key);
    if (tier === this.#strips) this.#stripsBytes -= entry.bytes;
    entry.blocks?.[Symbol.dispose]();
    this.#noteDrop(key, entry.bytes);
  }

  #noteDrop(key: string, bytes: number): void {
    const before = this.#dropped.get(key);
    this.#dropped.delete(key);
    this.#dropped.set(key, { bytes, times: (before?.times ?? 0) + 1 });
    this.#droppedBytes += bytes - (before?.bytes ?? 0);
    for (const [oldest, { bytes: size }] of this.#dropped) {
      if (this.#droppedBytes <= this.#largeLimit && this.#dropped.size <= MOST_REMEMBERED) break;
      this.#dropped.delete(oldest);
      this.#droppedBytes -= size;
    }
  }
}

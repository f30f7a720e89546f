import { Block } from '../compute/block.js';
import { allDone } from '../compute/concurrency.js';
import type { Region } from '../data/image.js';
import { around, overlap, type Rectangle, without } from './rectangles.js';
import { isAbort, type SharedTask, type Tasks } from './tasks.js';

/** More gaps than this are computed as one, since each is read with its own margin. */
const MOST_GAPS = 4;
/** Counted for each piece besides its pixels, so that small ones cannot pile up. */
const OVERHEAD_BYTES = 16384;
const MOST_TRIES = 3;
/** Enough for an undo. Keeping every value that a drag passes would take fresh memory, which costs more than a blur. */
const MOST_VERSIONS = 2;

/** The pixels of one output for one item. */
export interface Maker {
  readonly fingerprint: string;
  /** The node, port and item, whatever the parameters. */
  readonly place: string;
  /** If not, only reads that are under way together are shared. */
  readonly isWorthKeeping: boolean;
  read(region: Region, signal: AbortSignal): Promise<Block>;
}

interface Piece extends Rectangle {
  readonly plane: string;
  readonly maker: Omit<Maker, 'read'>;
  readonly task: SharedTask<Block>;
  block?: Block;
  /** Readers that must find it still there. */
  pins: number;
}

/** What an image computes once for all its regions fails for each of them if the region that started it is cancelled. */
async function readSurely(maker: Maker, region: Region, signal: AbortSignal): Promise<Block> {
  for (let tries = 1; ; tries++) {
    try {
      return await maker.read(region, signal);
    } catch (error) {
      if (signal.aborted || !isAbort(error) || tries === MOST_TRIES) throw error;
    }
  }
}

/**
 * Keeps the rectangles that were read of each image, by fingerprint, and computes of a region only what they leave
 * open. So a filter whose reach grows asks the nodes before it for no more than the new margin.
 */
export class Pieces {
  readonly #byPlane = new Map<string, Set<Piece>>();
  /** The finished ones, least recently used first. */
  readonly #kept = new Set<Piece>();
  /** By place, the fingerprints that were last read there, the latest first. */
  readonly #versions = new Map<string, string[]>();
  #bytes = 0;

  constructor(
    private readonly tasks: Tasks,
    private readonly mostBytes: number,
  ) {}

  async read(maker: Maker, region: Region, signal: AbortSignal): Promise<Block> {
    signal.throwIfAborted();
    this.#supersede(maker);
    const pieces = this.#covering(maker, region);
    for (const piece of pieces) piece.pins++;
    try {
      const blocks = await allDone(pieces.map(({ task }) => task.join(signal)));
      const { y, x, height, width } = region;
      if (pieces.length === 1) return blocks[0].crop(y - pieces[0].y, x - pieces[0].x, height, width);
      const whole = Block.of(blocks[0].dtype, width, height);
      pieces.forEach((piece, index) => whole.paste(blocks[index], piece.y - y, piece.x - x));
      return whole;
    } finally {
      for (const piece of pieces) piece.pins--;
      this.#tidy(pieces);
    }
  }

  /** Call once no task is under way. */
  clear(): void {
    for (const piece of this.#kept) this.#drop(piece);
    this.#versions.clear();
  }

  #supersede({ place, fingerprint }: Maker): void {
    const before = this.#versions.get(place) ?? [];
    if (before[0] === fingerprint) return;
    const latest = [...new Set([fingerprint, ...before])].slice(0, MOST_VERSIONS);
    this.#versions.set(place, latest);
    for (const piece of this.#kept)
      if (piece.maker.place === place && piece.pins === 0 && !latest.includes(piece.maker.fingerprint))
        this.#drop(piece);
  }

  #covering(maker: Maker, region: Region): Piece[] {
    const plane = `${maker.fingerprint}:${region.t},${region.c},${region.z}`;
    const pieces: Piece[] = [];
    let gaps: Rectangle[] = [region];
    for (const piece of this.#byPlane.get(plane) ?? []) {
      if ((piece.task.isAborted && !piece.block) || !gaps.some((gap) => overlap(gap, piece))) continue;
      pieces.push(piece);
      gaps = gaps.flatMap((gap) => without(gap, piece));
    }
    if (gaps.length > MOST_GAPS) gaps = [around(gaps)];
    return [...pieces, ...gaps.map((gap) => this.#start(maker, plane, { ...region, ...gap }))];
  }

  #start(maker: Maker, plane: string, region: Region): Piece {
    const { fingerprint, place, isWorthKeeping } = maker;
    const task = this.tasks.start(async (signal) => {
      try {
        const block = (piece.block = await readSurely(maker, region, signal));
        this.#bytes += block.byteLength + OVERHEAD_BYTES;
        this.#kept.add(piece);
        this.#tidy([piece]);
        return block;
      } catch (error) {
        this.#drop(piece);
        throw error;
      }
    });
    const piece: Piece = { ...region, plane, maker: { fingerprint, place, isWorthKeeping }, task, pins: 0 };
    this.#byPlane.set(plane, (this.#byPlane.get(plane) ?? new Set<Piece>()).add(piece));
    return piece;
  }

  #tidy(justUsed: readonly Piece[]): void {
    for (const piece of justUsed) {
      if (this.#kept.delete(piece)) this.#kept.add(piece);
      if (piece.block && piece.pins === 0 && !piece.maker.isWorthKeeping) this.#drop(piece);
    }
    for (const piece of this.#kept) {
      if (this.#bytes <= this.mostBytes) break;
      if (piece.pins === 0) this.#drop(piece);
    }
  }

  #drop(piece: Piece): void {
    const others = this.#byPlane.get(piece.plane);
    if (others?.delete(piece) && others.size === 0) this.#byPlane.delete(piece.plane);
    if (!this.#kept.delete(piece) || !piece.block) return;
    this.#bytes -= piece.block.byteLength + OVERHEAD_BYTES;
    piece.block.release();
  }
}

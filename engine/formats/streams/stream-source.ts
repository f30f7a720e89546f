import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from '../../errors.js';
import type { StoredArray } from '../arrays/array.js';
import { ByteSource } from '../bytes/source.js';
import { corrupt, truncated } from '../refusals.js';

/** What all streams together keep of their latest pieces, for strips that are asked for a little out of order. */
const RECENT_BYTES = 32e6;
const MOST_RECENT = 256;
/** How far a stream is followed beyond its last sample, to reach its checksum. */
const LONGEST_TAIL = 2 ** 24;

interface Piece {
  readonly stream: symbol;
  readonly start: number;
  readonly bytes: Uint8Array;
}

const recent: Piece[] = [];
let recentBytes = 0;
const spools = new FinalizationRegistry<number>(closeSync);

function remember(piece: Piece): void {
  recentBytes += piece.bytes.length;
  recent.push(piece);
  while (recent.length > MOST_RECENT || (recentBytes > RECENT_BYTES && recent.length > 1))
    recentBytes -= (recent.shift() as Piece).bytes.length;
}

/** A temporary file without a name, which the system takes back however the process ends. */
function openSpool(): number {
  const path = join(tmpdir(), `scopeflow-${randomUUID()}`);
  const file = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return file;
}

/**
 * Bytes that can only be decoded from their start, such as those of a gzip file. Reading in order takes no room. A reader
 * that jumps to and fro would decode them again and again, so for that they are decoded once more, into a temporary file.
 */
export class StreamSource extends ByteSource {
  readonly #id = Symbol();
  #pieces?: AsyncIterator<Uint8Array>;
  /** Where the next piece starts. */
  #position = 0;
  #spool?: number;
  #decoded = 0;
  #delivered = 0;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    path: string,
    size: number,
    private readonly decode: () => AsyncIterator<Uint8Array>,
    /** The first bytes, which alone can be read without waiting. */
    private readonly head: Uint8Array = new Uint8Array(),
  ) {
    super(path, size);
  }

  protected copy(target: Uint8Array, offset: number): void {
    if (offset + target.length > this.head.length) throw corrupt('its header is too long', this.path);
    target.set(this.head.subarray(offset, offset + target.length));
  }

  override readInto(target: Uint8Array, offset: number): Promise<void> {
    const read = this.#turn.then(() => this.#fill(target, offset));
    this.#turn = read.catch(() => this.#forget());
    return read;
  }

  async #fill(target: Uint8Array, offset: number): Promise<void> {
    for (let done = 0; done < target.length;) {
      const copied = this.#copyKept(target.subarray(done), offset + done);
      done += copied;
      if (copied > 0) continue;
      if (!this.#pieces || offset + done < this.#position) await this.#restart();
      await this.#advance();
    }
    this.#delivered += target.length;
  }

  #copyKept(target: Uint8Array, offset: number): number {
    if (this.#spool !== undefined)
      return offset < this.#position ? readSync(this.#spool, target, 0, Math.min(target.length, 2 ** 30), offset) : 0;
    const piece = recent.findLast(
      ({ stream, start, bytes }) => stream === this.#id && start <= offset && offset < start + bytes.length,
    );
    if (!piece) return 0;
    const part = piece.bytes.subarray(offset - piece.start, offset - piece.start + target.length);
    target.set(part);
    return part.length;
  }

  async #restart(): Promise<void> {
    await this.#pieces?.return?.();
    this.#pieces = this.decode();
    this.#position = 0;
    if (this.#decoded <= Math.max(1.5 * this.#delivered, RECENT_BYTES)) return;
    this.#spooling(() => spools.register(this, (this.#spool = openSpool()), this));
  }

  async #advance(): Promise<void> {
    const pieces = this.#pieces as AsyncIterator<Uint8Array>;
    const next = await pieces.next();
    if (next.done) throw truncated(`its compressed data hold ${this.#position} of ${this.size} bytes`, this.path);
    const [start, bytes] = [this.#position, next.value];
    if (start + bytes.length >= this.size) {
      for (let tail = 0, more; tail < LONGEST_TAIL && !(more = await pieces.next()).done;) tail += more.value.length;
      await pieces.return?.();
    }
    if (this.#spool === undefined) remember({ stream: this.#id, start, bytes });
    else this.#spooling(() => writeFileSync(this.#spool as number, bytes));
    this.#position += bytes.length;
    this.#decoded += bytes.length;
  }

  #spooling(operation: () => void): void {
    try {
      operation();
    } catch (error) {
      throw fileError(error, 'write', tmpdir());
    }
  }

  /** After a failure, the next read starts afresh and so meets the same one. */
  #forget(): void {
    spools.unregister(this);
    if (this.#spool !== undefined) closeSync(this.#spool);
    [this.#pieces, this.#spool, this.#decoded] = [undefined, undefined, 0];
  }
}

/** Marks an array over a stream as costly to read again, so that what several nodes pull from it is cached. */
export const costly = (array: StoredArray): StoredArray => ({ ...array, chunks: array.lengths.map(() => 1) });

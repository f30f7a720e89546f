import { closeSync, openSync, write, writeSync } from 'node:fs';
import { promisify } from 'node:util';
import type { Work } from '../../compute/work.js';
import { bytesOf } from '../../data/dtype.js';
import type { Image } from '../../data/image.js';
import { sampleIndex } from '../../pixels/memory.js';
import { sweep } from '../../pixels/sweep.js';
import { LARGEST_TRANSFER, SMALL_TRANSFER } from './source.js';

/**
 * The system's cache takes a strip faster than another thread can be woken for it, so strips are written directly.
 * After a few writes have had to wait for the disk, the rest of the file leaves the main thread free.
 */
const DIRECT = { bytes: 2 ** 22, slowMs: 20, mostSlow: 3 };

const writeAsync = promisify(write);

/** A new file that takes bytes at any offset, in any order. Hold it with `using`, and await every write. */
export class FileSink implements Disposable {
  readonly #file: number;
  #slowWrites = 0;
  #latest: Promise<unknown> = Promise.resolve();

  constructor(path: string) {
    this.#file = openSync(path, 'w');
  }

  async write(bytes: Uint8Array, offset: number): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      const isDirect =
        bytes.length < SMALL_TRANSFER || (bytes.length <= DIRECT.bytes && this.#slowWrites < DIRECT.mostSlow);
      // For larger pieces Linux fills its cache with huge pages, which a virtual machine may have to get from its host.
      const length = Math.min(bytes.length - done, isDirect ? SMALL_TRANSFER : LARGEST_TRANSFER);
      const start = performance.now();
      done += isDirect
        ? writeSync(this.#file, bytes, done, length, offset + done)
        : await this.#inTurn(() => writeAsync(this.#file, bytes, done, length, offset + done));
      if (isDirect && performance.now() - start > DIRECT.slowMs) this.#slowWrites++;
    }
  }

  /** Writes many small pieces one after another, a megabyte at a time. */
  async writePieces(pieces: Iterable<Uint8Array>, offset: number): Promise<void> {
    let [batch, size]: [Uint8Array[], number] = [[], 0];
    for (const piece of pieces) {
      batch.push(piece);
      if ((size += piece.length) < 2 ** 20) continue;
      await this.write(Buffer.concat(batch), offset);
      [batch, size, offset] = [[], 0, offset + size];
    }
    await this.write(Buffer.concat(batch), offset);
  }

  /** Writes all of an image's samples from `offset` on: little-endian, in TCZYX order. */
  async writeSamples(image: Image, offset: number, work: Work): Promise<void> {
    const { shape, dtype } = image.description;
    await sweep(image, work, (block, region) =>
      work.timed(() => this.write(block.bytes, offset + sampleIndex(shape, region) * bytesOf(dtype))),
    );
  }

  /** The system takes one write to a file at a time, and threads that wait for it spin on a core. */
  async #inTurn(start: () => Promise<{ bytesWritten: number }>): Promise<number> {
    const writing = this.#latest.then(start, start);
    this.#latest = writing;
    return (await writing).bytesWritten;
  }

  [Symbol.dispose](): void {
    closeSync(this.#file);
  }
}

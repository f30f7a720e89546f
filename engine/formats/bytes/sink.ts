import { closeSync, openSync, write, writeSync } from 'node:fs';
import { promisify } from 'node:util';
import type { Work } from '../../compute/work.js';
import { bytesOf } from '../../data/dtype.js';
import type { Image } from '../../data/image.js';
import { sampleIndex } from '../../pixels/memory.js';
import { sweep } from '../../pixels/sweep.js';
import { LARGEST_TRANSFER, SMALL_TRANSFER } from './source.js';

const writeAsync = promisify(write);

/** A new file that takes bytes at any offset, in any order. Hold it with `using`, and await every write. */
export class FileSink implements Disposable {
  readonly #file: number;
  #latest: Promise<unknown> = Promise.resolve();

  constructor(path: string) {
    this.#file = openSync(path, 'w');
  }

  async write(bytes: Uint8Array, offset: number): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      const length = Math.min(bytes.length - done, LARGEST_TRANSFER);
      done +=
        length < SMALL_TRANSFER
          ? writeSync(this.#file, bytes, done, length, offset + done)
          : await this.#inTurn(() => writeAsync(this.#file, bytes, done, length, offset + done));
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

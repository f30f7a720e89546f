import { randomUUID } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Block } from '../../engine/compute/block.js';
import type { Facility } from '../../engine/compute/facilities.js';
import type { Work } from '../../engine/compute/work.js';
import type { Region } from '../../engine/data/image.js';
import { fileError, ScopeflowError } from '../../engine/errors.js';

/** Analysis that keeps up finds its frames within this. */
const MEMORY_BYTES = 96e6;

/** Reads a region of one frame. */
export type FrameReader = (region: Region, work: Work) => Promise<Block>;

interface Kept {
  block?: Block;
  /** Where it is read once it has left the memory. */
  elsewhere?: FrameReader;
}

/** Keeps frames for the nodes downstream, however slow those are: the latest in memory, the others on disk. */
export class Spool {
  readonly #recent = new Set<Kept>();
  readonly #path = join(tmpdir(), `scopeflow-frames-${randomUUID()}`);
  #bytes = 0;
  #file?: Promise<FileHandle>;
  #size = 0;
  #isClosed = false;

  constructor(private readonly memory = MEMORY_BYTES) {}

  /** `saved` reads the frame from a file that it is going to anyway. `room` resolves when older frames have made way. */
  keep(frame: Block, saved?: FrameReader): { read: FrameReader; room: Promise<unknown> } {
    const kept: Kept = { block: frame.retain(), elsewhere: saved };
    this.#recent.add(kept);
    this.#bytes += frame.byteLength;
    const leaving: Promise<void>[] = [];
    for (const oldest of this.#recent) {
      if (this.#bytes <= this.memory || oldest === kept) break;
      this.#recent.delete(oldest);
      this.#bytes -= oldest.block?.byteLength ?? 0;
      leaving.push(this.#evict(oldest));
    }
    const read: FrameReader = (region, work) => {
      if (kept.block) return Promise.resolve(kept.block.crop(region.y, region.x, region.height, region.width));
      if (saved ?? !this.#isClosed) return (kept.elsewhere as FrameReader)(region, work);
      throw new ScopeflowError('these frames were not saved, and their run has ended; give "path" to keep them');
    };
    return { read, room: Promise.all(leaving) };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const kept of this.#recent) release(kept);
    this.#recent.clear();
    await (await this.#file?.catch(() => undefined))?.close();
    if (this.#file) await rm(this.#path, { force: true });
  }

  async #evict(kept: Kept): Promise<void> {
    try {
      kept.elsewhere ??= await this.#write(kept.block as Block);
    } catch (error) {
      const cause = fileError(error, 'write', this.#path);
      const refusal =
        cause instanceof ScopeflowError
          ? new ScopeflowError(`frames that wait for analysis: ${cause.reason}, which TMPDIR chooses`, {
              file: tmpdir(),
              cause,
            })
          : cause;
      kept.elsewhere = () => Promise.reject(refusal as Error);
      throw refusal;
    } finally {
      release(kept);
    }
  }

  async #write({ bytes, dtype, width, height }: Block): Promise<FrameReader> {
    const start = this.#size;
    this.#size += bytes.length;
    // Without a name, the system frees the space however the process ends.
    const file = await (this.#file ??= open(this.#path, 'wx+', 0o600).then(async (handle) => {
      await rm(this.#path).catch(() => {});
      return handle;
    }));
    for (let done = 0; done < bytes.length;)
      done += (await file.write(bytes, done, bytes.length - done, start + done)).bytesWritten;
    const rowBytes = bytes.length / height;
    return async (region) => {
      using rows = Block.of(dtype, width, region.height);
      const { bytesRead } = await file.read(rows.bytes, 0, rows.byteLength, start + region.y * rowBytes);
      if (bytesRead < rows.byteLength)
        throw new ScopeflowError('a frame could not be read back; check this disk', { file: tmpdir() });
      return rows.crop(0, region.x, region.height, region.width);
    };
  }
}

function release(kept: Kept): void {
  kept.block?.release();
  kept.block = undefined;
}

export const SPOOL: Facility<Spool> = { open: () => new Spool(), close: (spool) => spool.close() };

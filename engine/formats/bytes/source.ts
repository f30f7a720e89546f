import { closeSync, openSync, read, readSync, statSync } from 'node:fs';
import { promisify } from 'node:util';
import { fileError, ScopeflowError } from '../../errors.js';
import { allowed } from '../../files/confine.js';
import { truncated } from '../refusals.js';
import { Handle } from './handles.js';

/** Below this, handing a transfer to another thread takes longer than doing it. */
export const SMALL_TRANSFER = 256 * 1024;
/** Node and some systems move less than 2 GiB in one call. */
export const LARGEST_TRANSFER = 2 ** 30;

const readAsync = promisify(read);

/** Bytes at any offset: a file, a buffer, or a window into either. Asking beyond the end is refused as "truncated". */
export abstract class ByteSource {
  constructor(
    /** The file that messages name. */
    readonly path: string,
    readonly size: number,
  ) {}

  protected abstract copy(target: Uint8Array, offset: number): void;

  protected copyAsync(target: Uint8Array, offset: number): Promise<void> | void {
    this.copy(target, offset);
  }

  /** Where it starts in the file, for libraries that read that themselves. */
  get origin(): number {
    return 0;
  }

  has(offset: number, length: number): boolean {
    return offset >= 0 && length >= 0 && offset + length <= this.size;
  }

  /** A part of a header, read at once. The range is checked before anything is allocated. */
  bytes(offset: number, length: number): Buffer {
    this.#check(offset, length);
    const bytes = Buffer.allocUnsafe(length);
    this.copy(bytes, offset);
    return bytes;
  }

  /** Like `bytes`, but stops at the end. */
  upTo(offset: number, length: number): Buffer {
    return this.bytes(Math.min(offset, this.size), Math.max(0, Math.min(length, this.size - offset)));
  }

  /** Fills `target`, such as a block's `bytes`. A large read leaves the main thread free. */
  async readInto(target: Uint8Array, offset: number): Promise<void> {
    this.#check(offset, target.length);
    if (target.length < SMALL_TRANSFER) this.copy(target, offset);
    else await this.copyAsync(target, offset);
  }

  /** A file within this one, whose own offsets count from `offset`. */
  window(offset: number, size = Math.max(0, this.size - offset)): ByteSource {
    this.#check(offset, size);
    return offset === 0 && size === this.size ? this : new WindowSource(this, offset, size);
  }

  #check(offset: number, length: number): void {
    if (this.has(offset, length)) return;
    throw truncated(`it has ${this.size} bytes, but at least ${offset + length} are needed`, this.path);
  }
}

export class FileSource extends ByteSource {
  readonly isFolder: boolean;
  readonly #handle = new Handle(() => openSync(allowed(this.path), 'r'), closeSync);

  /** A folder is a source of no bytes. */
  constructor(path: string) {
    let stats;
    try {
      stats = statSync(allowed(path));
    } catch (error) {
      throw fileError(error, 'read', path);
    }
    if (!stats.isFile() && !stats.isDirectory())
      throw new ScopeflowError('cannot read: it is a pipe or a device; save it as a file first', { file: path });
    super(path, stats.isFile() ? stats.size : 0);
    this.isFolder = stats.isDirectory();
  }

  protected copy(target: Uint8Array, offset: number): void {
    try {
      for (let done = 0; done < target.length;) {
        const length = Math.min(target.length - done, LARGEST_TRANSFER);
        done += this.#some(readSync(this.#handle.value, target, done, length, offset + done));
      }
    } catch (error) {
      throw fileError(error, 'read', this.path);
    }
  }

  protected override async copyAsync(target: Uint8Array, offset: number): Promise<void> {
    if (!Handle.mayHold) return this.copy(target, offset);
    try {
      await this.#handle.hold(async (file) => {
        for (let done = 0; done < target.length;) {
          const length = Math.min(target.length - done, LARGEST_TRANSFER);
          done += this.#some((await readAsync(file, target, done, length, offset + done)).bytesRead);
        }
      });
    } catch (error) {
      throw fileError(error, 'read', this.path);
    }
  }

  #some(bytesRead: number): number {
    if (bytesRead > 0) return bytesRead;
    throw truncated('it has become shorter since it was opened');
  }
}

export class BufferSource extends ByteSource {
  constructor(
    path: string,
    private readonly content: Uint8Array,
  ) {
    super(path, content.length);
  }

  protected copy(target: Uint8Array, offset: number): void {
    target.set(this.content.subarray(offset, offset + target.length));
  }
}

class WindowSource extends ByteSource {
  constructor(
    private readonly whole: ByteSource,
    private readonly start: number,
    size: number,
  ) {
    super(whole.path, size);
  }

  override get origin(): number {
    return this.whole.origin + this.start;
  }

  protected copy(target: Uint8Array, offset: number): void {
    (this.whole as WindowSource).copy(target, this.start + offset);
  }

  protected override copyAsync(target: Uint8Array, offset: number): Promise<void> {
    return this.whole.readInto(target, this.start + offset);
  }
}

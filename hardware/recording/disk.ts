// Files that are written while the camera runs. No call here that can wait for the disk is made on the main thread.
import { type FileHandle, lstat, mkdir, open, unlink } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errorCode, fileError, ScopeflowError } from '../../engine/errors.js';
import { allowed } from '../../engine/files/confine.js';

/**
 * The system copies a write into its cache a page at a time, and a kill takes effect only between pages. So a write
 * within one page happens whole or not at all, which is how every format here announces a plane.
 */
export const PAGE = 4096;

const ZEROS = Buffer.alloc(2 ** 20);

export const isThere = (file: string): ScopeflowError =>
  new ScopeflowError(
    'it exists, and an acquisition replaces nothing; choose another path, or use --overwrite-acquired',
    {
      file,
    },
  );

export async function kindAt(path: string): Promise<'file' | 'folder' | undefined> {
  try {
    return (await lstat(path)).isDirectory() ? 'folder' : 'file';
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw fileError(error, 'write', path);
  }
}

/** Sees that no file is at any of the paths, and that their folders exist. It removes none unless it may remove all. */
export async function makeWay(paths: readonly string[], overwrite: boolean): Promise<void> {
  const present: string[] = [];
  for (const path of paths) {
    await mkdir(dirname(path), { recursive: true });
    const kind = await kindAt(path);
    if (kind && !overwrite) throw isThere(path);
    if (kind === 'folder')
      throw new ScopeflowError('cannot write: a folder has that name; choose another', { file: path });
    if (kind) present.push(path);
  }
  for (const path of present) await unlink(path);
}

/** Makes the names in a folder last. Windows and some network disks cannot, and need not. */
export async function flushFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}

export async function flushFile(path: string): Promise<void> {
  const file = await open(path, 'r+');
  try {
    await file.datasync();
  } finally {
    await file.close();
  }
}

/** A file that did not exist before. */
export class NewFile {
  private constructor(
    readonly path: string,
    private readonly handle: FileHandle,
  ) {}

  static async create(path: string): Promise<NewFile> {
    try {
      return new NewFile(path, await open(allowed(path, 'write'), 'wx'));
    } catch (error) {
      throw errorCode(error) === 'EEXIST' ? isThere(path) : error;
    }
  }

  /** Goes on with one that this process made earlier. */
  static async resume(path: string): Promise<NewFile> {
    return new NewFile(path, await open(path, 'r+'));
  }

  /** One that holds these parts, and is closed again. If that fails, it is gone. */
  static async save(path: string, ...parts: Uint8Array[]): Promise<void> {
    const file = await NewFile.create(path);
    try {
      let end = 0;
      for (const part of parts) await file.write(part, (end += part.length) - part.length);
    } catch (error) {
      await file.discard();
      throw error;
    }
    await file.handle.close();
  }

  get isOpen(): boolean {
    return this.handle.fd >= 0;
  }

  async write(bytes: Uint8Array, offset: number): Promise<void> {
    for (let done = 0; done < bytes.length;)
      done += (await this.handle.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
  }

  /** Takes room on the disk now, so that writing there cannot fail when the disk has filled up. */
  async reserve(offset: number, length: number): Promise<void> {
    for (let done = 0; done < length; done += ZEROS.length)
      await this.write(ZEROS.subarray(0, length - done), offset + done);
  }

  cut(length: number): Promise<void> {
    return this.handle.truncate(length);
  }

  flush(): Promise<void> {
    return this.handle.datasync();
  }

  /** Flushes it first. It may be called twice. */
  async close(): Promise<void> {
    if (!this.isOpen) return;
    try {
      await this.handle.sync();
    } finally {
      await this.handle.close();
    }
    await flushFolder(dirname(this.path));
  }

  /** Closes and removes it. */
  async discard(): Promise<void> {
    await this.handle.close().catch(() => {});
    await unlink(this.path);
  }

  /** Runs the first steps of writing it, and removes it if they fail. */
  async prepare(steps: () => Promise<void>): Promise<void> {
    try {
      await steps();
    } catch (error) {
      await this.discard();
      throw error;
    }
  }
}

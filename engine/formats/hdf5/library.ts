import { closeSync, openSync, readSync } from 'node:fs';
import { posix } from 'node:path';
import { createContext, Script } from 'node:vm';
import type { Module } from 'h5wasm';
import { errorCode, fileError, ScopeflowError } from '../../errors.js';
import { allowed } from '../../files/confine.js';
import { corrupt, truncated } from '../refusals.js';

export type Library = typeof Module;

/** An HDF5 file, which may be a part of another. */
export interface Place {
  readonly path: string;
  readonly offset: number;
  readonly size: number;
}

/** What is needed of a file in the library's own file system. */
interface VirtualFile {
  usedBytes: number;
  stream_ops: object;
}

const complaints: string[] = [];
let loaded: Promise<Library> | undefined;
const watched = { script: new Script('task()'), context: createContext() };

/** h5wasm's own entry has one instance for good, but one that a damaged file has upset must be replaced. */
async function load(): Promise<Library> {
  const url = new URL('hdf5_util.js', import.meta.resolve('h5wasm'));
  const { default: make } = (await import(url.href)) as { default: (settings: object) => Promise<Library> };
  return make({ noInitialRun: true, print: () => {}, printErr: (line: string) => complaints.push(line) });
}

/** The files that one task has open. The library sees no others, whatever a file names. */
export class Session {
  readonly #ids = new Map<string, { id: bigint; folder: string }>();
  readonly #mounted = new Map<string, number>();
  #scratch = 0;

  constructor(readonly library: Library) {}

  open(place: Place): bigint {
    let file = this.#ids.get(place.path);
    if (!file) {
      const folder = `/${this.#ids.size}`;
      this.#mount(`${folder}/.opened`, place);
      file = { id: this.checked(() => this.library.open(`${folder}/.opened`, 0, false, -1, -1)), folder };
      this.#ids.set(place.path, file);
    }
    return file.id;
  }

  /** Lets the library find `other` under the name that an open file gives it. */
  mountBeside(place: Place, name: string, other: Place): void {
    this.open(place);
    this.#mount(posix.join(this.#ids.get(place.path)?.folder as string, name), other);
  }

  /** The library tells of most failures only by printing them. */
  checked<T>(call: () => T): T {
    complaints.length = 0;
    const result = call();
    if (complaints.length > 0) throw new Error('the library has complained');
    return result;
  }

  /** Gives the bytes that `fill` puts in the library's memory. They last until the next call. */
  bytesFrom(length: number, fill: (address: bigint) => number): Uint8Array {
    this.library._free(this.#scratch);
    const address = (this.#scratch = this.library._malloc(length));
    if (address === 0) throw new Error('it needs too much memory');
    if (this.checked(() => fill(BigInt(address))) < 0) throw new Error('it cannot be read');
    return this.library.HEAPU8.subarray(address, address + length);
  }

  closeInLibrary(): void {
    this.library._free(this.#scratch);
    for (const { id } of this.#ids.values()) this.library.close_file(id);
    for (const name of this.#mounted.keys()) this.library.FS.unlink(name);
  }

  closeOnDisk(): void {
    for (const file of this.#mounted.values()) closeSync(file);
  }

  #mount(name: string, { path, offset, size }: Place): void {
    if (this.#mounted.has(name)) return;
    const file = openSync(allowed(path), 'r');
    this.#mounted.set(name, file);
    const system = this.library.FS as unknown as { mkdirTree(name: string): void; create(name: string): VirtualFile };
    system.mkdirTree(posix.dirname(name));
    const node = system.create(name);
    const read = (_: unknown, memory: Int8Array, address: number, wanted: number, position: number): number => {
      const length = Math.min(wanted, size - position);
      const count = length > 0 ? readSync(file, memory, address, length, offset + position) : 0;
      // The library would take the rest for zeros.
      if (length > 0 && count === 0) throw truncated('it has become shorter since it was opened');
      return count;
    };
    Object.assign(node, { usedBytes: size, stream_ops: { ...node.stream_ops, read } });
  }
}

function refusalOf(error: unknown, { path, size }: Place): unknown {
  if (errorCode(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return corrupt('its structure leads round in a loop', path);
  const known = fileError(error, 'read', path);
  if (known instanceof ScopeflowError) return known;
  const causes = complaints.flatMap((line) => /^\s*#\d+: .*?\(\): (.*)/.exec(line)?.[1] ?? []);
  const needed = /truncated file.*stored_eof = (\d+)/.exec(causes.join())?.[1];
  if (needed) return truncated(`it has ${size} bytes, but its header says ${needed}`, path);
  if (causes.some((cause) => cause.includes('already open for write'))) {
    const reason = 'the program that writes it has not closed it; wait for that, or after a crash run h5clear -s on it';
    return new ScopeflowError(reason, { file: path });
  }
  return corrupt(`HDF5 cannot read it${causes.length > 0 ? ` (${causes.at(-1)?.slice(0, 200)})` : ''}`, path);
}

/** Runs a task in a kernel. A damaged file can send the library into an endless loop, so the time is limited. */
export async function inSession<T>(place: Place, task: (session: Session) => T): Promise<T> {
  const session = new Session(await (loaded ??= load()));
  complaints.length = 0;
  watched.context.task = (): T => {
    const result = task(session);
    session.closeInLibrary();
    return result;
  };
  try {
    // Ten seconds, and as long as the file takes to read at 1 MB/s.
    const timeout = Math.min(Math.ceil(1e4 + place.size / 1e3), 2 ** 31 - 1);
    return watched.script.runInContext(watched.context, { timeout }) as T;
  } catch (error) {
    loaded = undefined;
    throw refusalOf(error, place);
  } finally {
    session.closeOnDisk();
  }
}

// What the modules of this folder share. They run on their library's thread, and every call in them returns soon.
import type { LibraryHandle } from 'koffi';
import { messageOf, ScopeflowError } from '../../../../engine/errors.js';
import { quote } from '../../../../engine/text/suggest.js';
import type { LibraryName } from '../native-worker.js';

type Koffi = typeof import('koffi').default;
type CType = Parameters<Koffi['sizeof']>[0];

/** One open device. */
export interface Session {
  /** Gives its identity. */
  open(): string;
  /** Releases whatever it has, also after `open` has failed. */
  close(): void;
}

export interface Sdk<Settings> {
  /** Before the first device opens. */
  start?(): void;
  /** After the last has closed, also if `start` has failed. */
  end?(): void;
  session(settings: Settings): Session;
}

/** Calls a function of the library by name, and gives what it returns. */
export type Caller<Name> = (name: Name, ...args: unknown[]) => number;

/** A pointer that the library gave. For one that it fills, pass a typed array. */
export const POINTER = 'void *';

const firstLine = (error: unknown): string => messageOf(error).trim().split('\n')[0];

export class CLibrary {
  private constructor(
    readonly koffi: Koffi,
    private readonly handle: LibraryHandle,
    private readonly name: LibraryName,
    readonly warn: (message: string) => void,
  ) {}

  static async load(name: LibraryName, warn: (message: string) => void): Promise<CLibrary> {
    if (process.arch === 'ia32' || process.arch === 'arm')
      throw new ScopeflowError('this driver needs a 64-bit system; install the 64-bit Node.js');
    const { default: koffi } = await import('koffi').catch((cause: unknown) => {
      throw new ScopeflowError(
        `this driver needs the package "koffi", which did not load (${firstLine(cause)}); ` +
          `run "npm install --include=optional" in scopeflow's folder`,
      );
    });
    try {
      return new CLibrary(koffi, koffi.load(name.file), name, warn);
    } catch (cause) {
      const why = firstLine(cause)
        .replace(/^Failed to load shared library: /, '')
        .replace(`${name.file}: `, '');
      throw new ScopeflowError(
        `cannot load the library ${quote(name.file)} (${why}); install ${name.product} for 64 bits, ` +
          'or give the path of its library as "library" in the rig file',
      );
    }
  }

  has(symbol: string): boolean {
    try {
      this.handle.func(symbol, 'void', []);
      return true;
    } catch {
      return false;
    }
  }

  /** Each function is looked up when it is first called, so an older library may lack those that a rig never needs. */
  functions<Name extends string>(result: CType, table: Readonly<Record<Name, CType[]>>): Caller<Name> {
    const bound = new Map<Name, (...args: unknown[]) => number>();
    return (name, ...args) => {
      if (!bound.has(name) && !this.has(name)) {
        throw new ScopeflowError(
          `the library ${quote(this.name.file)} has no function ${name}; check "library" in the rig file, or update ${this.name.product}`,
        );
      }
      const call = bound.get(name) ?? this.handle.func(name, result, table[name]);
      bound.set(name, call);
      return call(...args) as number;
    };
  }

  /** A struct as a parameter that goes both ways, and its size. */
  struct(fields: Readonly<Record<string, CType>>): { pointer: CType; size: number } {
    const type = this.koffi.struct({ ...fields });
    return { pointer: this.koffi.inout(this.koffi.pointer(type)), size: this.koffi.sizeof(type) };
  }

  /** The library's own memory, not a copy. */
  bytesAt(address: bigint, length: number): Uint8Array {
    return new Uint8Array(this.koffi.view(address, length));
  }
}

/** A C string that a call has left in a buffer, on one line. */
export const textIn = (bytes: Buffer): string =>
  bytes.toString('latin1').replace(/\0.*/s, '').replace(/\s+/g, ' ').trim();

/** A call for a message, with those of its arguments that are plain values. */
export function callText(name: string, args: readonly unknown[]): string {
  const plain = args.filter((arg) => typeof arg === 'number' || (typeof arg === 'string' && arg !== ''));
  return plain.length > 0 ? `${name}(${plain.map((arg) => JSON.stringify(arg)).join(', ')})` : name;
}

export const hex = (code: number): string => `0x${(code >>> 0).toString(16).toUpperCase().padStart(8, '0')}`;

/** Runs every step, even if one fails, and then throws the first failure. */
export function releaseAll(...steps: (() => unknown)[]): void {
  const failures: unknown[] = [];
  for (const step of steps) {
    try {
      step();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}

/** For tidying up after a failure, which is the one to report. */
export function quietly(step: () => unknown): void {
  try {
    step();
  } catch {
    // It would hide the cause.
  }
}

/** What must be given back, last first. */
export class Undo {
  readonly #steps: (() => unknown)[] = [];

  add(step: () => unknown): void {
    this.#steps.unshift(step);
  }

  run(): void {
    releaseAll(...this.#steps.splice(0));
  }

  /** Runs steps that add to it, and takes them back if one fails. */
  attempt<T>(steps: () => T): T {
    try {
      return steps();
    } catch (error) {
      quietly(() => this.run());
      throw error;
    }
  }
}

export function checkIndex(index: number, count: number, what: string): void {
  if (index < count) return;
  throw new ScopeflowError(
    count > 0
      ? `index is ${index}, but the library finds only ${count} ${what}${count > 1 ? 's' : ''}; count from 0`
      : `the library finds no ${what}; check its cable and power, and close other programs that use it`,
  );
}

import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, rmdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { errorCode, fileError, messageOf, UsageError } from '../errors.js';
import { parseBytes } from '../text/bytes.js';
import { quote } from '../text/suggest.js';
import { readSealed, writeSealed } from './sealed.js';

const DEFAULT_LIMIT = 2e9;
/** Each has an equal share of the limit, so that making room means looking at a part of the cache only. */
const SHELVES = [...'0123456789abcdef'];
/** What an entry counts for at least, which bounds how many there are. */
const LEAST_CHARGE = 2 ** 15;
/** Room is made for many entries at once. */
const TRIMMED_SHARE = 0.75;
/** An entry, or one that is being written. Nothing else in the folder is ever touched. */
const OUR_FILE = /^[\da-f]{32}(\.[\da-f]{12})?\.value$/;

export interface CacheSetting {
  readonly folder: string;
  /** In bytes. */
  readonly limit: number;
}

function userFolder(): string {
  const { LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (process.platform === 'win32')
    return join(LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), 'scopeflow', 'Cache');
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'scopeflow');
  return join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'scopeflow');
}

/** Where the cache is and how large it may grow; nothing if it is off. */
export function cacheSetting(folder = process.env.SCOPEFLOW_CACHE): CacheSetting | undefined {
  if (folder === 'off') return undefined;
  const size = process.env.SCOPEFLOW_CACHE_SIZE;
  const limit = size ? parseBytes(size) : DEFAULT_LIMIT;
  if (limit === undefined)
    throw new UsageError(`SCOPEFLOW_CACHE_SIZE is ${quote(size ?? '')}; give a size with its unit, such as 500MB`);
  return { folder: resolve(folder || userFolder()), limit };
}

interface Stored {
  readonly path: string;
  readonly bytes: number;
  readonly used: number;
}

/** Values by their fingerprints, shared by all the user's runs. Those unused for longest go first. It never fails a run. */
export class DiskCache {
  /** What each shelf holds, as far as this process knows. */
  readonly #charged = new Map<string, number>();
  /** Keeps its unfinished files apart from those of other runs. */
  readonly #name = randomBytes(6).toString('hex');
  #isBroken = false;

  constructor(
    private readonly setting: CacheSetting,
    private readonly warn: (message: string) => void = () => {},
  ) {}

  get(fingerprint: string): Buffer | undefined {
    const path = this.#pathOf(fingerprint);
    const sealed = readSealed(path, fingerprint, (message) => this.warn(`in the cache, ${message}`));
    try {
      if (sealed) utimesSync(path, new Date(), new Date());
    } catch {
      // It then goes a little sooner.
    }
    return sealed;
  }

  put(fingerprint: string, sealed: Buffer): void {
    const [shelf] = fingerprint;
    const room = this.setting.limit / SHELVES.length;
    const charge = Math.max(sealed.length, LEAST_CHARGE);
    if (this.#isBroken || charge > room) return;
    try {
      const known = this.#charged.get(shelf) ?? this.#trim(shelf, room);
      const held = known + charge > room ? this.#trim(shelf, Math.min(TRIMMED_SHARE * room, room - charge)) : known;
      const scratch = join(this.#folderOf(shelf), `${fingerprint}.${this.#name}.value`);
      writeSealed(this.#pathOf(fingerprint), sealed, scratch);
      this.#charged.set(shelf, held + charge);
    } catch (error) {
      // Someone has cleared the cache, and it is begun again.
      if (errorCode(error) === 'ENOENT' && this.#charged.delete(shelf)) return;
      this.#isBroken = true;
      const cause = messageOf(fileError(error, 'write', this.setting.folder));
      this.warn(`the run goes on without adding to the cache, which SCOPEFLOW_CACHE moves: ${cause}`);
    }
  }

  /** How many values it holds, and their size. */
  survey(): { entries: number; bytes: number } {
    const all = SHELVES.flatMap((shelf) => this.#storedOn(shelf));
    return { entries: all.length, bytes: all.reduce((sum, { bytes }) => sum + bytes, 0) };
  }

  clear(): void {
    for (const shelf of SHELVES) {
      for (const { path } of this.#storedOn(shelf)) rmSync(path, { force: true });
      try {
        rmdirSync(this.#folderOf(shelf));
      } catch {
        // It is not there, or holds something else.
      }
    }
  }

  #folderOf(shelf: string): string {
    return join(this.setting.folder, `values-${shelf}`);
  }

  #pathOf(fingerprint: string): string {
    return join(this.#folderOf(fingerprint[0]), `${fingerprint}.value`);
  }

  #storedOn(shelf: string): Stored[] {
    const folder = this.#folderOf(shelf);
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
    return readdirSync(folder).flatMap((name) => {
      const stats = OUR_FILE.test(name) ? statSync(join(folder, name), { throwIfNoEntry: false }) : undefined;
      return stats?.isFile() ? { path: join(folder, name), bytes: stats.size, used: stats.mtimeMs } : [];
    });
  }

  /** Keeps the latest entries that fit, and gives what they count for. */
  #trim(shelf: string, most: number): number {
    mkdirSync(this.#folderOf(shelf), { recursive: true, mode: 0o700 });
    let held = 0;
    for (const { path, bytes } of this.#storedOn(shelf).sort((a, b) => b.used - a.used)) {
      const charge = Math.max(bytes, LEAST_CHARGE);
      if (held + charge > most) rmSync(path, { force: true });
      else held += charge;
    }
    return held;
  }
}

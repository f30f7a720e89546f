import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileError, messageOf } from '../errors.js';
import { allowed } from '../files/confine.js';
import type { DiskCache } from '../files/disk-cache.js';
import { readSealed, seal, unseal, writeSealed } from '../files/sealed.js';
import { removeAbandoned, unusedPathIn } from '../files/staging.js';
import { RECORD_FOLDER } from '../files/stamps.js';

const VALUES = 'values';
/** More copies than this of what is quickly made and has a slot would only slow a batch, and flush the cache. */
const MOST_CHEAP_COPIES = 1000;

/** The place of one item's value among the records of a folder of results. A later value takes that of the earlier. */
export interface Slot {
  readonly folder: string;
  readonly name: string;
}

export interface StoreOptions {
  readonly cache?: DiskCache;
  /** Off when everything is to be computed again. */
  readonly reads: boolean;
  /** A value counts as stored only in its slot, as another machine is to find it. */
  readonly needsSlots: boolean;
  readonly warn: (message: string) => void;
}

const pathOf = ({ folder, name }: Slot): string => join(folder, RECORD_FOLDER, VALUES, name);

/** The small values that outlast a run: in the user's cache, and those that a batch needs to be whole in slots too. */
export class Store {
  readonly #ready = new Set<string>();
  #cheapCopies = 0;

  constructor(private readonly options: StoreOptions) {}

  has(fingerprint: string, slot?: Slot): boolean {
    if (slot && this.#inSlot(fingerprint, slot)) return true;
    return !(slot && this.options.needsSlots) && this.#inCache(fingerprint) !== undefined;
  }

  /** With `mayWrite`, a value that only the cache has is copied to its slot. */
  get(fingerprint: string, slot?: Slot, mayWrite = false): unknown {
    const kept = slot && this.#inSlot(fingerprint, slot);
    const sealed = kept ?? this.#inCache(fingerprint);
    if (sealed && !kept && slot && mayWrite) this.#fill(slot, sealed);
    return sealed && unseal(sealed);
  }

  put(fingerprint: string, value: unknown, isCostly: boolean, slot?: Slot): void {
    const { cache } = this.options;
    if (!cache && !slot) return;
    const sealed = seal(fingerprint, value);
    if (slot) this.#fill(slot, sealed);
    if (isCostly || !slot || this.#cheapCopies++ < MOST_CHEAP_COPIES) cache?.put(fingerprint, sealed);
  }

  #inSlot(fingerprint: string, slot: Slot): Buffer | undefined {
    return this.options.reads ? readSealed(pathOf(slot), fingerprint, this.options.warn) : undefined;
  }

  #inCache(fingerprint: string): Buffer | undefined {
    return this.options.reads ? this.options.cache?.get(fingerprint) : undefined;
  }

  #fill(slot: Slot, sealed: Buffer): void {
    const { folder } = slot;
    try {
      if (!this.#ready.has(folder)) {
        mkdirSync(allowed(join(folder, RECORD_FOLDER, VALUES), 'write'), { recursive: true });
        removeAbandoned(folder);
        this.#ready.add(folder);
      }
      writeSealed(pathOf(slot), sealed, unusedPathIn(folder));
    } catch (error) {
      const failure = fileError(error, 'write', join(folder, RECORD_FOLDER));
      if (this.options.needsSlots) throw failure;
      this.options.warn(
        `the values of finished items are not kept, so the next run repeats them: ${messageOf(failure)}`,
      );
    }
  }
}

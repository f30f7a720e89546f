import type { Block } from '../../engine/compute/block.js';
import type { Work } from '../../engine/compute/work.js';
import type { Description } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import type { Compression } from '../../engine/formats/format.js';
import type { Take } from './recorder.js';

/**
 * A stack that grows in one format. A plane is first written where no reader looks, and then announced by one small
 * write, so the file is valid at every moment. Only `write` needs new room on the disk. But for `flush`, calls come one
 * at a time.
 */
export interface Store {
  /** Planes come in order, and none after a failure. */
  write(frame: Block<'uint16'>, z: number): Promise<void>;
  /** Makes it a stack of so many planes, which are written. The number never falls. */
  announce(planes: number): Promise<void>;
  /** Puts what was written so far on the disk. It runs beside the other calls, but never beside itself or the last. */
  flush(): Promise<void>;
  /** Announces the planes of the description, drops whatever lies beyond them, flushes and closes. */
  finish(description: Description): Promise<void>;
  /** In place of `finish`, if there is no plane: leaves nothing behind. */
  discard(): Promise<void>;
  /** The pixels, after `finish`. */
  read(description: Description): Promise<Image>;
}

export interface StoreOptions {
  readonly compression: Compression;
  readonly overwrite: boolean;
  readonly work: Work;
}

/** If it fails, it leaves nothing behind. */
export type OpenStore = (take: Take, options: StoreOptions) => Promise<Store>;

import type { Block } from '../../engine/compute/block.js';
import type { Work } from '../../engine/compute/work.js';
import type { Description } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import type { Compression } from '../../engine/formats/format.js';
import type { Keys } from '../../engine/node/define.js';

/** A stack that is about to be taken: uint16, one channel, one time point. */
export interface Take {
  readonly path: string;
  readonly name: string;
  /** They place it in a file that holds many stacks. */
  readonly keys: Keys;
  readonly description: Description;
}

/** One stack on its way to the disk, under its final name. However the process ends, what was appended opens. */
export interface Recording {
  /**
   * Takes the next plane, and keeps its own hold on the block. Resolves when the plane would outlive the process. Calls
   * need not wait for each other; they end in order, and after one has failed, so do the rest. `time` is in seconds
   * since the stack began.
   */
  append(frame: Block<'uint16'>, time: number): Promise<void>;
  /** Makes it a stack of the planes that were written, notes `metadata`, flushes it to the disk, and gives their number. */
  close(metadata: Readonly<Record<string, string>>): Promise<number>;
  /** The planes on the disk. Only after `close`. */
  readBack(): Promise<Image>;
}

/** Writes the stacks of one plan. */
export interface Recorder {
  begin(take: Take): Promise<Recording>;
}

export interface RecorderOptions {
  /** All the stacks of the plan, in order. */
  readonly takes: readonly Take[];
  readonly compression: Compression;
  /** Without it, a path that exists is refused, even one that appeared a moment ago. */
  readonly overwrite: boolean;
  /** Its signal is never aborted: a stop must not lose frames. */
  readonly work: Work;
}

import type { Block } from '../../engine/compute/block.js';
import { type Description, reshaped } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { fileError } from '../../engine/errors.js';
import type { Recording, Take } from './recorder.js';
import type { Store } from './store.js';

/** When planes queue up, they are announced together, up to so many bytes. */
const BATCH_BYTES = 2 ** 25;
/** The disk starts on what was written after so many bytes or so long, and not only at the end. */
const FLUSH_AFTER = { bytes: 2 ** 25, ms: 2000 };

interface Pending {
  readonly frame: Block<'uint16'>;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** Feeds a store: keeps the planes in order, and the disk busy. */
export class StackRecording implements Recording {
  readonly #queue: Pending[] = [];
  readonly #times: number[] = [];
  #written = 0;
  #draining?: Promise<void>;
  #failure?: { error: unknown };
  /** Unlike a failed write, it casts doubt on planes that were announced. */
  #failedFlush?: { error: unknown };
  #flushing?: Promise<void>;
  #unflushed = { bytes: 0, since: performance.now() };
  #closing?: Promise<number>;
  #taken?: Description;

  constructor(
    private readonly store: Store,
    private readonly take: Take,
  ) {}

  async append(frame: Block<'uint16'>, time: number): Promise<void> {
    const { z, y, x } = this.take.description.shape;
    if (this.#closing) throw new Error('a plane was appended to a recording that is closed');
    if (frame.width !== x || frame.height !== y || this.#times.length === z)
      throw new Error(
        `plane ${this.#times.length} of ${frame.height} × ${frame.width} does not fit ${z} × ${y} × ${x}`,
      );
    this.#times.push(time);
    return new Promise((resolve, reject) => {
      this.#queue.push({ frame: frame.retain(), resolve, reject });
      this.#draining ??= this.#drain();
    });
  }

  close(metadata: Readonly<Record<string, string>>): Promise<number> {
    return (this.#closing ??= this.#close(metadata));
  }

  async readBack(): Promise<Image> {
    const description = this.#taken;
    if (!description) throw new Error('only a recording that was closed with planes in it can be read back');
    return { ...(await this.store.read(description)), description };
  }

  async #drain(): Promise<void> {
    while (this.#queue.length > 0)
      await this.#store(this.#queue.splice(0, Math.ceil(BATCH_BYTES / this.#queue[0].frame.byteLength)));
    this.#draining = undefined;
  }

  async #store(batch: readonly Pending[]): Promise<void> {
    const first = this.#written;
    for (const pending of batch) {
      using frame = pending.frame;
      this.#failure ??= this.#failedFlush ?? (await this.#attempt(() => this.store.write(frame, this.#written)));
      if (this.#failure) continue;
      this.#written++;
      this.#unflushed.bytes += frame.byteLength;
      this.#flushIfDue();
    }
    const unannounced =
      this.#written > first ? await this.#attempt(() => this.store.announce(this.#written)) : undefined;
    this.#failure ??= unannounced;
    const safe = unannounced ? 0 : this.#written - first;
    batch.forEach(({ resolve, reject }, index) => (index < safe ? resolve() : reject(this.#failure?.error)));
  }

  #flushIfDue(): void {
    const { bytes, since } = this.#unflushed;
    const isDue = bytes >= FLUSH_AFTER.bytes || performance.now() - since >= FLUSH_AFTER.ms;
    if (!isDue || this.#flushing) return;
    this.#unflushed = { bytes: 0, since: performance.now() };
    this.#flushing = this.#attempt(() => this.store.flush()).then((failure) => {
      this.#failedFlush ??= failure;
      this.#flushing = undefined;
    });
  }

  async #close(metadata: Readonly<Record<string, string>>): Promise<number> {
    await this.#draining;
    await this.#flushing;
    const planes = this.#written;
    const planned = reshaped(this.take.description, { z: planes });
    const description = {
      ...planned,
      channels: [{ ...planned.channels[0], times: [this.#times.slice(0, planes)] }],
      metadata: { ...planned.metadata, ...metadata },
    };
    const failure = await this.#attempt(() => (planes > 0 ? this.store.finish(description) : this.store.discard()));
    if (failure ?? this.#failedFlush) throw (failure ?? this.#failedFlush)?.error;
    if (planes > 0) this.#taken = description;
    return planes;
  }

  async #attempt(step: () => Promise<void>): Promise<{ error: unknown } | undefined> {
    try {
      await step();
      return undefined;
    } catch (error) {
      return { error: fileError(error, 'write', this.take.path) };
    }
  }
}

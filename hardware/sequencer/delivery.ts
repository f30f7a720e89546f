import type { Block } from '../../engine/compute/block.js';

/** The next sweep waits while more than this is on its way, so a slow disk costs time and never a frame. */
const BACKLOG = { bytes: 128e6, leastFrames: 2 };

/** Carries frames from the camera to where they are kept, in order, beside the sequencer. */
export class Delivery {
  readonly #underWay = new Set<Promise<unknown>>();
  #inOrder: Promise<unknown> = Promise.resolve();
  #frameBytes = 1;
  #failure?: { error: unknown };

  constructor(
    /** Gives a block of its own. It is called for several frames at once. */
    private readonly prepare: (frame: Block<'uint16'>) => Promise<Block<'uint16'>>,
    /** Is called in order, and must take its own hold on the block before it returns. */
    private readonly keep: (frame: Block<'uint16'>, time: number) => Promise<unknown>,
  ) {}

  /** Takes over the caller's hold on the frame. */
  send(frame: Block<'uint16'>, time: number): void {
    this.#frameBytes = frame.byteLength;
    const prepared = this.prepare(frame).finally(() => frame.release());
    const handed = Promise.allSettled([prepared, this.#inOrder]).then(async () => {
      try {
        using block = await prepared;
        // After a failure, a later plane must not take the place of an earlier one.
        return { kept: this.#failure ? undefined : this.keep(block, time) };
      } catch (error) {
        this.#failure ??= { error };
        return {};
      }
    });
    this.#inOrder = handed;
    const done: Promise<unknown> = handed
      .then(({ kept }) => kept)
      .catch((error: unknown) => (this.#failure ??= { error }))
      .finally(() => this.#underWay.delete(done));
    this.#underWay.add(done);
  }

  /** Resolves when another frame may be taken, and rejects if an earlier one could not be kept. */
  async room(): Promise<void> {
    const most = Math.max(BACKLOG.leastFrames, BACKLOG.bytes / this.#frameBytes);
    while (this.#underWay.size + 1 > most) await Promise.race(this.#underWay);
    if (this.#failure) throw this.#failure.error;
  }

  async finish(): Promise<void> {
    await Promise.all(this.#underWay);
    if (this.#failure) throw this.#failure.error;
  }
}

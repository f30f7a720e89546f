import { filter, firstValueFrom, fromEvent, merge, Subject } from 'rxjs';
import type { Block } from '../../engine/compute/block.js';
import type { Description } from '../../engine/data/description.js';
import { type Image, planeByPlane } from '../../engine/data/image.js';
import type { FrameReader, Spool } from './spool.js';

/** One stack as the nodes downstream see it: an image whose planes resolve as they arrive. */
export class Reel {
  readonly #planes: FrameReader[] = [];
  readonly #changes = new Subject<void>();
  #description?: Description;
  #file?: () => Promise<Image>;
  #failure?: { error: unknown };

  /** `isSaved`: the stack goes to a file, so nothing needs to be spooled. */
  constructor(
    private readonly spool: Spool,
    private readonly isSaved: boolean,
  ) {}

  /** Resolves when the stack has begun. */
  async image(): Promise<Image> {
    const description = await this.#once(() => this.#description);
    return {
      description,
      reading: { ...planeByPlane(description.shape), cheap: true },
      read: async (region, work) => (await this.#once(() => this.#planes.at(region.z), work.signal))(region, work),
    };
  }

  begin(description: Description): void {
    this.#description = description;
    this.#changes.next();
  }

  /** Takes the next plane. Resolves when there is room for another. */
  async add(frame: Block): Promise<void> {
    const { read, room } = this.spool.keep(frame, this.isSaved ? this.#fromFile : undefined);
    this.#planes.push(read);
    this.#changes.next();
    await room;
  }

  /** A reader that has fallen behind goes on from the file, once that is closed. */
  saved(readBack: () => Promise<Image>): void {
    let image: Promise<Image> | undefined;
    this.#file = () => (image ??= readBack());
    this.#changes.next();
  }

  /** What has not arrived never will. */
  fail(error: unknown): void {
    this.#failure ??= { error };
    this.#changes.next();
  }

  readonly #fromFile: FrameReader = async (region, work) => {
    const open = await this.#once(() => this.#file, work.signal);
    return (await open()).read(region, work);
  };

  async #once<T>(get: () => T | undefined, signal?: AbortSignal): Promise<T> {
    const isSettled = (): boolean => get() !== undefined || this.#failure !== undefined || signal?.aborted === true;
    const events = signal ? merge(this.#changes, fromEvent(signal, 'abort')) : this.#changes;
    if (!isSettled()) await firstValueFrom(events.pipe(filter(isSettled)));
    signal?.throwIfAborted();
    const value = get();
    if (value === undefined) throw this.#failure?.error;
    return value;
  }
}

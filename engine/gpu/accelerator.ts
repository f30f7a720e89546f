import { messageOf } from '../errors.js';
import { type Offer, suitsGpu, trialKey } from './offer.js';
import { Trial } from './trial.js';

export const GPU_MODES = ['auto', 'on', 'off'] as const;
export type GpuMode = (typeof GPU_MODES)[number];

export interface Backend {
  /** Fills the offer's output, or gives false if the CPU has to. It rejects only if the device has failed. */
  compute(offer: Offer): Promise<boolean>;
  close(): void;
}

/** Gives nothing if there is no adapter that will do. */
export type Opener = (wish: { allowSoftware: boolean; signal: AbortSignal }) => Promise<Backend | undefined>;

export const openBackend: Opener = async ({ allowSoftware, signal }) => {
  const [adapter] = await (await import('./adapters.js')).listAdapters(signal);
  if (!adapter || (adapter.software && !allowSoftware)) return undefined;
  return (await import('./backend.js')).GpuBackend.open();
};

/** Starting a GPU takes some tenths of a second, which work that has cost each thread less than this cannot repay. */
const WORTH_A_TRIAL_MS = 1000;

/** Chooses between the GPU and the threads, for each call of a kernel that either could do. There is one for a run. */
export class Accelerator implements Disposable {
  /** The nodes for which the GPU has computed. */
  readonly nodes = new Set<string>();
  readonly #trials = new Map<string, Trial>();
  readonly #ending = new AbortController();
  #opening?: Promise<void>;
  #backend?: Backend;

  constructor(
    private readonly mode: Exclude<GpuMode, 'off'>,
    private readonly threads: number,
    private readonly warn: (message: string) => void,
    private readonly open = openBackend,
  ) {}

  /** Fills the offer's output, if need be by `onCpu`. Both give the milliseconds that it took. */
  async compute(offer: Offer, node: string, onCpu: () => Promise<number>): Promise<number> {
    if (!suitsGpu(offer)) return onCpu();
    const trial = this.mode === 'auto' ? this.#trialOf(offer) : undefined;
    const isDue = !trial || trial.cpuMs >= WORTH_A_TRIAL_MS * this.threads;
    if (isDue) this.#opening ??= this.#start();
    // Under `auto` the threads go on meanwhile.
    if (!trial) await this.#opening;
    if (isDue && this.#backend && (trial?.admit() ?? true)) {
      const start = performance.now();
      const isDone = await this.#backend.compute(offer).catch((error: unknown) => this.#giveUp(error));
      const ms = performance.now() - start;
      trial?.noteGpu(ms, isDone ? offer.output.length : 0);
      if (!isDone) return ms + (await onCpu());
      for (const id of [node, ...(offer.kind === 'chain' ? offer.nodes : [])]) this.nodes.add(id);
      return ms;
    }
    const ms = await onCpu();
    trial?.noteCpu(ms, offer.output.length);
    return ms;
  }

  [Symbol.dispose](): void {
    this.#ending.abort();
    this.#close();
  }

  #trialOf(offer: Offer): Trial {
    const key = trialKey(offer);
    if (!this.#trials.has(key)) this.#trials.set(key, new Trial(this.threads));
    return this.#trials.get(key) as Trial;
  }

  async #start(): Promise<void> {
    const [isWanted, { signal }] = [this.mode === 'on', this.#ending];
    let cause = 'no GPU adapter was found; install the graphics driver (on Linux, with Vulkan), or use --gpu off';
    try {
      this.#backend = await this.open({ allowSoftware: isWanted, signal });
    } catch (error) {
      cause = messageOf(error);
    }
    if (signal.aborted) this.#close();
    else if (isWanted && !this.#backend) this.warn(`the CPU does the GPU's work: ${cause}`);
  }

  #giveUp(error: unknown): false {
    // Every call in flight fails, and only the first has news.
    if (this.#backend) this.warn(`the GPU was lost, and the CPU does the rest: ${messageOf(error).split('\n')[0]}`);
    this.#close();
    return false;
  }

  #close(): void {
    this.#backend?.close();
    this.#backend = undefined;
  }
}

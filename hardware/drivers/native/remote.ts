import { Worker } from 'node:worker_threads';
import { messageOf } from '../../../engine/errors.js';
import { deviceError } from '../../devices/device.js';
import type { Opening } from '../../devices/driver.js';
import { abortable, within } from '../waiting.js';
import type { LibraryName, Reply, Request } from './native-worker.js';
import type { Session } from './sdk/c-library.js';

/** Seconds beyond `timeout` for the calls that look for devices or set them up, which may take many. */
const SETTING_UP = 30;
/** A `timeout` that is shorter is meant for frames and sweeps, and would fail calls that only wait their turn. */
const LEAST_PATIENCE = 2;

/** A library's worker. It stays for the life of the process, as few libraries survive being unloaded and loaded again. */
class Thread {
  static readonly #running = new Map<string, Thread>();
  readonly #worker: Worker;
  readonly #waiting: ((reply: Reply) => void)[] = [];
  #death?: Reply;

  private constructor(library: LibraryName, key: string) {
    // The caller's Node flags, such as --input-type, are not meant for workers.
    this.#worker = new Worker(new URL('./native-worker.js', import.meta.url), { workerData: library, execArgv: [] });
    let cause: unknown = 'it exited';
    this.#worker.on('message', (reply: Reply) => this.#waiting.shift()?.(reply));
    this.#worker.on('error', (error) => (cause = error));
    this.#worker.on('exit', () => {
      Thread.#running.delete(key);
      this.#death = { refusal: `the thread of its library died (${messageOf(cause)}); start again`, warnings: [] };
      for (const settle of this.#waiting.splice(0)) settle(this.#death);
    });
    // The time limit of a call keeps the process alive while that is awaited.
    this.#worker.unref();
  }

  static of(library: LibraryName): Thread {
    const key = `${library.sdk}:${library.file}`;
    const thread = Thread.#running.get(key) ?? new Thread(library, key);
    Thread.#running.set(key, thread);
    return thread;
  }

  async ask(request: Request): Promise<Reply> {
    if (this.#death) return this.#death;
    this.#worker.postMessage(request);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }
}

type Method<S, K extends keyof S> = Extract<S[K], (...args: never[]) => unknown>;

export interface CallOptions {
  /** For messages, such as "setting lines". */
  readonly doing: string;
  readonly isSlow?: boolean;
  /** Runs when the library has returned, even if that is after the time limit. */
  readonly onReturn?: () => void;
}

let devices = 0;

/** A device whose session lives on its library's thread. Calls are made there in the order in which they come here. */
export class Remote<S extends Session> {
  identity = '';
  readonly #number = devices++;
  readonly #warned = new Set<string>();
  #closing?: Promise<void>;

  private constructor(
    private readonly thread: Thread,
    private readonly opening: Opening,
    private readonly timeout: number,
  ) {}

  static async open<S extends Session>(
    library: LibraryName,
    settings: { readonly timeout: number },
    opening: Opening,
  ): Promise<Remote<S>> {
    opening.signal?.throwIfAborted();
    const remote = new Remote<S>(Thread.of(library), opening, settings.timeout);
    const opened = remote.#ask('open', [settings], { doing: 'opening', isSlow: true });
    try {
      remote.identity = (await abortable(opened, opening.signal)) as string;
    } catch (error) {
      // An opening that was given up may yet succeed.
      void remote.thread.ask({ device: remote.#number, method: 'close', args: [] });
      throw error;
    }
    return remote;
  }

  /** Its name in the rig file. */
  get device(): string {
    return this.opening.name;
  }

  get isClosed(): boolean {
    return this.#closing !== undefined;
  }

  call<K extends keyof S & string>(
    method: K,
    args: Parameters<Method<S, K>>,
    options: CallOptions,
  ): Promise<ReturnType<Method<S, K>>> {
    return this.#ask(method, args, options) as Promise<ReturnType<Method<S, K>>>;
  }

  close(): Promise<void> {
    if (this.#closing) return this.#closing.catch(() => {});
    return (this.#closing = this.#ask('close', [], { doing: 'closing', isSlow: true }).then(() => {}));
  }

  async #ask(method: string, args: readonly unknown[], { doing, isSlow, onReturn }: CallOptions): Promise<unknown> {
    const seconds = Math.max(this.timeout, LEAST_PATIENCE) + (isSlow ? SETTING_UP : 0);
    const late = (): Error =>
      deviceError(
        this.device,
        `${doing}: timeout, its library has not returned in ${seconds} s; check its cable and power, and start scopeflow again`,
      );
    const reply = await within(
      this.thread.ask({ device: this.#number, method, args }).finally(onReturn),
      seconds,
      late,
    );
    for (const warning of reply.warnings) {
      if (!this.#warned.has(warning)) this.opening.warn(deviceError(this.device, warning).reason);
      this.#warned.add(warning);
    }
    if ('refusal' in reply) throw deviceError(this.device, `${doing}: ${reply.refusal}`);
    return reply.result;
  }
}

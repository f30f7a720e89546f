import type { Uploaded } from '../../protocol/files.js';
import type { AnswerOf, ArgumentOf, CallName, Events } from '../../protocol/index.js';
import { decode, encode, MOST_MESSAGE_BYTES, SOCKET_PATH, type ToPage, UPLOAD_PATH } from '../../protocol/messages.js';

/** `refused`: a server answers, but was started anew, so its new address must be opened. It keeps trying in each case. */
export type ConnectionState = 'connecting' | 'open' | 'lost' | 'refused';

type AllEvents = Events & { state: ConnectionState };
type CallArguments<Name extends CallName> =
  undefined extends ArgumentOf<Name>
    ? [argument?: undefined, signal?: AbortSignal]
    : [argument: ArgumentOf<Name>, signal?: AbortSignal];

const FIRST_RETRY_MS = 200;
const LONGEST_RETRY_MS = 2000;
const LOST = 'the connection to scopeflow is lost; check that "scopeflow edit" still runs';

/** What the server refused, or could not be asked. The message is for the user. */
export class CallError extends Error {
  override readonly name = 'CallError';

  constructor(
    message: string,
    readonly node?: string,
  ) {
    super(message);
  }
}

/** The page's line to its server. A lost one is taken up again, but no call is ever sent twice or late. */
export class Connection {
  #state: ConnectionState = 'connecting';
  #socket!: WebSocket;
  #retryMs = FIRST_RETRY_MS;
  #count = 0;
  /** The calls made before the first connection opened. */
  readonly #early = new Map<number, Uint8Array<ArrayBuffer>>();
  readonly #pending = new Map<number, { resolve(answer: unknown): void; reject(error: unknown): void }>();
  readonly #listeners = new Map<string, Set<(data: never) => void>>();

  constructor() {
    this.#connect();
  }

  get state(): ConnectionState {
    return this.#state;
  }

  /** Rejects with a `CallError`, or with the signal's reason; the server then stops working on it. */
  async call<Name extends CallName>(call: Name, ...[argument, signal]: CallArguments<Name>): Promise<AnswerOf<Name>> {
    signal?.throwIfAborted();
    if (this.#state === 'lost' || this.#state === 'refused') throw new CallError(LOST);
    const id = this.#count++;
    const bytes = encode({ id, call, argument });
    if (bytes.length > MOST_MESSAGE_BYTES) throw new CallError('this is over the limit of 12 MB for one message');
    const cancel = (): void => {
      this.#pending.get(id)?.reject(signal?.reason);
      if (!this.#early.delete(id) && this.#state === 'open') this.#socket.send(encode({ cancel: id }));
    };
    signal?.addEventListener('abort', cancel);
    try {
      return await new Promise((resolve, reject) => {
        this.#pending.set(id, { resolve, reject });
        if (this.#state === 'open') this.#socket.send(bytes);
        else this.#early.set(id, bytes);
      });
    } finally {
      this.#pending.delete(id);
      signal?.removeEventListener('abort', cancel);
    }
  }

  /** Listens to an event of the server, or to `state`. Gives the function that stops listening. */
  on<Name extends keyof AllEvents>(event: Name, listener: (data: AllEvents[Name]) => void): () => void {
    const listeners = this.#listeners.get(event) ?? new Set();
    this.#listeners.set(event, listeners.add(listener));
    return () => void listeners.delete(listener);
  }

  /** Hands over a dropped file. With `asData`, a result is stored even if it carries a graph. */
  async upload(
    file: File,
    { asData = false, signal }: { asData?: boolean; signal?: AbortSignal } = {},
  ): Promise<Uploaded> {
    const query = new URLSearchParams({ name: file.name, ...(asData && { as: 'data' }) });
    const response = await fetch(`${UPLOAD_PATH}?${query}`, { method: 'POST', body: file, signal }).catch(() => {
      signal?.throwIfAborted();
      throw new CallError(`${file.name} could not be sent; choose a folder or a large file with the file picker`);
    });
    if (!response.ok) throw new CallError(await response.text());
    return (await response.json()) as Uploaded;
  }

  #emit(event: string, data: unknown): void {
    for (const listener of [...(this.#listeners.get(event) ?? [])]) listener(data as never);
  }

  #enter(state: ConnectionState): void {
    if (state === this.#state) return;
    this.#state = state;
    this.#emit('state', state);
  }

  #connect(): void {
    const socket = (this.#socket = new WebSocket(`ws://${location.host}${SOCKET_PATH}`));
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => {
      this.#retryMs = FIRST_RETRY_MS;
      for (const bytes of this.#early.values()) socket.send(bytes);
      this.#early.clear();
      this.#enter('open');
    };
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
      const message = decode(new Uint8Array(data)) as ToPage;
      if ('event' in message) return this.#emit(message.event, message.data);
      const pending = this.#pending.get(message.id);
      if ('failure' in message) pending?.reject(new CallError(message.failure.message, message.failure.node));
      else pending?.resolve(message.answer);
    };
    socket.onclose = () => {
      this.#early.clear();
      for (const pending of this.#pending.values()) pending.reject(new CallError(LOST));
      this.#enter('lost');
      this.#retrySoon();
    };
  }

  /** Asks by HTTP first, since a WebSocket does not tell why it failed. */
  #retrySoon(): void {
    const retry = async (): Promise<void> => {
      const response = await fetch('/', { method: 'HEAD' }).catch(() => undefined);
      if (response?.ok) return this.#connect();
      this.#enter(response ? 'refused' : 'lost');
      this.#retrySoon();
    };
    setTimeout(() => void retry(), this.#retryMs);
    this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS);
  }
}

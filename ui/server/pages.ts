import { setMaxListeners } from 'node:events';
import type { WebSocket } from 'ws';
import { UsageError } from '../../engine/errors.js';
import { quote } from '../../engine/text/suggest.js';
import { decode, encode, type ToPage, type ToServer } from '../protocol/messages.js';
import { failureOf } from './failures.js';
import type { Broadcast, Caller, Page, Service } from './service.js';

/** A page that answers no ping for twice this long has gone, though its connection never closed. */
const HEARTBEAT_MS = 5000;
const MOST_CALLS = 1024;
const MALFORMED = 1007;

type Handler = (argument: unknown, caller: Caller) => unknown;

function messageIn(bytes: Buffer): ToServer | undefined {
  try {
    const message = decode(bytes) as Record<string, unknown>;
    const isCall = typeof message.id === 'number' && typeof message.call === 'string';
    return isCall || typeof message.cancel === 'number' ? (message as ToServer) : undefined;
  } catch {
    return undefined;
  }
}

/** The connected pages, whose calls it hands to the services. */
export class Pages {
  readonly #pages = new Map<Page, WebSocket>();
  readonly #handlers = new Map<string, Handler>();
  readonly #services: readonly Service[];
  readonly #underWay = new Set<Promise<unknown>>();

  constructor(
    servicesFor: (broadcast: Broadcast) => Service[],
    private readonly onFault: (error: unknown) => void,
  ) {
    this.#services = servicesFor((event, data) => {
      for (const page of this.#pages.keys()) page.tell(event, data);
    });
    for (const { handlers } of this.#services)
      for (const [name, handler] of Object.entries(handlers)) this.#handlers.set(name, handler as Handler);
  }

  admit(socket: WebSocket): void {
    const leaving = new AbortController();
    const calls = new Map<number, AbortController>();
    setMaxListeners(0, leaving.signal);
    const send = (message: ToPage): void => socket.send(encode(message));
    const page: Page = {
      signal: leaving.signal,
      get backlog() {
        return socket.bufferedAmount;
      },
      tell: (event, data) => send({ event, data }),
    };
    let hasAnswered = true;
    const heartbeat = setInterval(() => {
      if (hasAnswered) socket.ping();
      else socket.terminate();
      hasAnswered = false;
    }, HEARTBEAT_MS);
    socket.on('pong', () => (hasAnswered = true));
    // The library closes the socket itself, with a code that says why.
    socket.on('error', () => {});
    socket.on('message', (bytes: Buffer) => {
      hasAnswered = true;
      const message = messageIn(bytes);
      if (!message) socket.close(MALFORMED, 'the message is neither a call nor a cancellation');
      else if ('cancel' in message) calls.get(message.cancel)?.abort();
      else this.#track(this.#answer(message, page, calls, send));
    });
    socket.on('close', () => {
      clearInterval(heartbeat);
      this.#pages.delete(page);
      for (const controller of [leaving, ...calls.values()]) controller.abort();
      if (this.#pages.size > 0) return;
      for (const service of this.#services) this.#track((async () => service.onLastLeft?.())());
    });
    this.#pages.set(page, socket);
    for (const service of this.#services) service.onJoin?.(page);
  }

  async close(): Promise<void> {
    const closings = [...this.#pages.values()].map((socket) => new Promise((done) => socket.once('close', done)));
    for (const socket of this.#pages.values()) socket.terminate();
    await Promise.all(closings);
    for (const service of this.#services) this.#track((async () => service.close?.())());
    await Promise.all(this.#underWay);
  }

  #track(work: Promise<unknown>): void {
    const tracked = work.catch(this.onFault).finally(() => this.#underWay.delete(tracked));
    this.#underWay.add(tracked);
  }

  async #answer(
    { id, call, argument }: Extract<ToServer, { id: number }>,
    page: Page,
    calls: Map<number, AbortController>,
    send: (message: ToPage) => void,
  ): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    try {
      const handler = this.#handlers.get(call);
      if (!handler) throw new UsageError(`the server knows no call ${quote(call)}; reload the page`);
      if (calls.size >= MOST_CALLS) throw new UsageError(`over ${MOST_CALLS} calls are under way; wait for some`);
      calls.set(id, controller);
      const answer = await handler(argument, { page, signal });
      if (!signal.aborted) send({ id, answer });
    } catch (error) {
      if (!signal.aborted) send({ id, failure: failureOf(error) });
    } finally {
      calls.delete(id);
    }
  }
}

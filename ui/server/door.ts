import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIPv6 } from 'node:net';

const LOOPBACK = ['127.0.0.1', 'localhost', '::1'];

export interface Refusal {
  readonly status: 401 | 403;
  readonly reason: string;
}

const secret = (): string => randomBytes(24).toString('base64url');
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const isSame = (a: string, b: string): boolean => timingSafeEqual(digest(a), digest(b));
export const isLoopback = (host: string): boolean => LOOPBACK.includes(host);

/** Decides who gets in. */
export class Door {
  readonly #token = secret();
  readonly #pass = secret();
  #onceOnly?: string;
  readonly #hosts: readonly string[];
  /** Browsers share cookies between ports, so each editor needs a name of its own. */
  readonly #cookie: string;

  constructor(host: string, port: number) {
    const names = new Set([host, ...(isLoopback(host) ? LOOPBACK : [])]);
    this.#hosts = [...names].map((name) => new URL(`http://${isIPv6(name) ? `[${name}]` : name}:${port}`).host);
    this.#cookie = `scopeflow-${port}`;
  }

  /** What to open in a browser. */
  get address(): string {
    return `http://${this.#hosts[0]}/?token=${this.#token}`;
  }

  /** An address that works once: what is handed to a program can be read by the machine's other users. */
  addressForOnce(): string {
    this.#onceOnly = secret();
    return `http://${this.#hosts[0]}/?token=${this.#onceOnly}`;
  }

  /** Refuses what another site, or another name for this machine, has made a browser send. */
  checkSource({ headers, method }: IncomingMessage): Refusal | undefined {
    const { host = '', origin, upgrade } = headers;
    if (!this.#hosts.includes(host))
      return { status: 403, reason: `The editor answers only at ${this.#hosts[0]}. A tunnel must keep that port.` };
    const isOnlyLooking = (method === 'GET' || method === 'HEAD') && upgrade === undefined;
    if (origin === `http://${host}` || (origin === undefined && isOnlyLooking)) return undefined;
    return { status: 403, reason: 'The editor answers only its own page.' };
  }

  checkCookie({ headers }: IncomingMessage): Refusal | undefined {
    const expected = `${this.#cookie}=${this.#pass}`;
    if (headers.cookie?.split(';').some((cookie) => isSame(cookie.trim(), expected))) return undefined;
    return { status: 401, reason: 'Open the address that "scopeflow edit" printed, with its token.' };
  }

  /** The `Set-Cookie` header for a token, if that is right. */
  exchange(token: string): string | undefined {
    if (this.#onceOnly !== undefined && isSame(token, this.#onceOnly)) this.#onceOnly = undefined;
    else if (!isSame(token, this.#token)) return undefined;
    return `${this.#cookie}=${this.#pass}; Path=/; HttpOnly; SameSite=Strict`;
  }
}

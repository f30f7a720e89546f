/** How calls and events cross the WebSocket. */

export const SOCKET_PATH = '/socket';
export const UPLOAD_PATH = '/upload';
/** Of a message from the page: room for a graph of the largest size allowed, with its escapes. */
export const MOST_MESSAGE_BYTES = 12e6;

export type ToServer =
  { readonly id: number; readonly call: string; readonly argument?: unknown } | { readonly cancel: number };

export interface Failure {
  readonly message: string;
  /** The id of the node that failed. */
  readonly node?: string;
}

export type ToPage =
  | { readonly id: number; readonly answer?: unknown }
  | { readonly id: number; readonly failure: Failure }
  | { readonly event: string; readonly data?: unknown };

const aligned = (offset: number): number => Math.ceil(offset / 8) * 8;

/**
 * A message as bytes: the length of its JSON, the JSON, and then each `Uint8Array` in it, placed so that it can be viewed
 * as any sample type. NaN and the infinities survive, unlike in plain JSON.
 */
export function encode(message: unknown): Uint8Array<ArrayBuffer> {
  const parts: [Uint8Array, number][] = [];
  let size = 0;
  const json = JSON.stringify(message, function (this: Record<string, unknown>, key, value: unknown) {
    const own = this[key];
    if (typeof own === 'number' && !Number.isFinite(own)) return `\0${own}`;
    if (typeof own === 'string' && own.startsWith('\0')) return `\0${own}`;
    if (!ArrayBuffer.isView(own)) return value;
    const start = aligned(size);
    parts.push([new Uint8Array(own.buffer, own.byteOffset, own.byteLength), start]);
    size = start + own.byteLength;
    return `\0@${start}:${size}`;
  });
  const head = new TextEncoder().encode(json);
  const body = aligned(4 + head.length);
  const bytes = new Uint8Array(body + size);
  new DataView(bytes.buffer).setUint32(0, head.length, true);
  bytes.set(head, 4);
  for (const [part, start] of parts) bytes.set(part, body + start);
  return bytes;
}

export function decode(bytes: Uint8Array): unknown {
  const length = new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(0, true);
  const body = bytes.subarray(aligned(4 + length));
  return JSON.parse(new TextDecoder().decode(bytes.subarray(4, 4 + length)), (_, value: unknown) => {
    if (typeof value !== 'string' || !value.startsWith('\0')) return value;
    if (value[1] === '\0') return value.slice(1);
    return value[1] === '@' ? body.subarray(...value.slice(2).split(':').map(Number)) : Number(value.slice(1));
  });
}

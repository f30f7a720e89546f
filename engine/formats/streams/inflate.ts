import { pipeline, Readable } from 'node:stream';
import { constants, createGunzip, createInflate, createInflateRaw, gunzipSync, inflateRawSync } from 'node:zlib';
import { errorCode, messageOf } from '../../errors.js';
import type { ByteSource } from '../bytes/source.js';
import { corrupt, truncated } from '../refusals.js';

const PIECE_BYTES = 2 ** 18;
const INFLATERS = { gzip: createGunzip, zlib: createInflate, raw: createInflateRaw };

/** Deflate packs no more bytes than this into one. */
export const BEST_RATIO = 1032;

export function* piecesOf(source: ByteSource): Generator<Uint8Array> {
  for (let offset = 0; offset < source.size; offset += PIECE_BYTES) yield source.upTo(offset, PIECE_BYTES);
}

function refusalOf(error: unknown): unknown {
  const code = errorCode(error);
  if (code === 'Z_BUF_ERROR') return truncated('its compressed data end early');
  return code?.startsWith('Z_') ? corrupt(`its compressed data do not decode (${messageOf(error)})`) : error;
}

/** Inflates no more than is taken. With `mayEndEarly`, a stream that is cut gives what it has. */
export async function* inflated(
  pieces: Iterable<Uint8Array>,
  wrapping: keyof typeof INFLATERS,
  mayEndEarly = false,
): AsyncGenerator<Buffer> {
  const finishFlush = mayEndEarly ? constants.Z_SYNC_FLUSH : constants.Z_FINISH;
  const inflater = INFLATERS[wrapping]({ chunkSize: PIECE_BYTES, finishFlush });
  try {
    yield* pipeline(Readable.from(pieces, { highWaterMark: 1 }), inflater, () => {}) as AsyncIterable<Buffer>;
  } catch (error) {
    throw refusalOf(error);
  }
}

/** What the first few thousand bytes of a stream hold. */
export function inflatedStart(start: Uint8Array, wrapping: 'gzip' | 'raw'): Buffer {
  try {
    return (wrapping === 'gzip' ? gunzipSync : inflateRawSync)(start, { finishFlush: constants.Z_SYNC_FLUSH });
  } catch (error) {
    throw refusalOf(error);
  }
}

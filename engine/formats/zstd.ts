import type { ZSTDDecoder } from 'zstddec';

/** numcodecs' own declarations do not resolve under Node's rules for modules. */
interface Encoder {
  encode(bytes: Uint8Array): Promise<Uint8Array>;
}

let decoder: Promise<ZSTDDecoder> | undefined;
let encoder: Promise<Encoder> | undefined;

/** geotiff's own decoder, called directly so that its output can be bounded. */
async function loadDecoder(): Promise<ZSTDDecoder> {
  const loaded = new (await import('zstddec')).ZSTDDecoder();
  await loaded.init();
  return loaded;
}

/** Gives no bytes if they do not decode, or would be more than `most`. */
export async function decodeZstd(bytes: Uint8Array, most: number): Promise<Uint8Array> {
  return (await (decoder ??= loadDecoder())).decode(bytes, most);
}

export async function encodeZstd(bytes: Uint8Array): Promise<Uint8Array> {
  encoder ??= import('numcodecs/zstd').then(({ default: Zstd }) => new (Zstd as new (level: number) => Encoder)(1));
  return (await encoder).encode(bytes);
}

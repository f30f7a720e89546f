import { unzipSync } from 'node:zlib';
import type { Block } from '../../compute/block.js';
import { crc32c } from '../streams/checksums.js';
import { decodeZstd } from '../zstd.js';
import { decodeBlosc, partOf, put, unshuffle, viewOf } from './blosc.js';
import matches from './matches.wasm.js';

/** Takes and fills rows of bytes. Gives how many it made; for damaged input it gives -1, or throws. */
type Decode = (input: Block, output: Block, size: number) => number | Promise<number>;

const inflate: Decode = ({ bytes }, output) =>
  put(output, unzipSync(bytes, { maxOutputLength: output.length, chunkSize: output.length + 64 }));

const DECODERS = {
  blosc: decodeBlosc,
  gzip: inflate,
  zlib: inflate,
  zstd: async ({ bytes }, output) => put(output, await decodeZstd(bytes, output.length)),
  lz4: (input, { address, length }) =>
    input.length < 4 ? -1 : matches().lz4(address, length, input.address + 4, input.length - 4),
  crc32c(input, output) {
    const { bytes } = partOf(input, 0, input.length - 4);
    return crc32c(bytes) === viewOf(input).getUint32(bytes.length, true) ? put(output, bytes) : -1;
  },
  shuffle(input, output, size) {
    if (input.length > output.length || !Number.isInteger(size)) return -1;
    unshuffle(output, input, Math.max(size, 1));
    return input.length;
  },
} satisfies Record<string, Decode>;

/** One that takes bytes to bytes. `size` is that of a sample, for shuffling. */
export interface Codec {
  readonly name: keyof typeof DECODERS;
  readonly size: number;
}

export const isCodec = (name: string): name is Codec['name'] => Object.hasOwn(DECODERS, name);

export const decodeWith = ({ name, size }: Codec, input: Block, output: Block): number | Promise<number> =>
  DECODERS[name](input, output, size);

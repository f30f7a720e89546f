import { statSync } from 'node:fs';
import { join } from 'node:path';
import { Block, holding } from '../../compute/block.js';
import { defineKernel } from '../../compute/kernel.js';
import { bytesOf } from '../../data/dtype.js';
import { fileError, ScopeflowError } from '../../errors.js';
import { productOf, type StoredArray, stridesOf } from '../arrays/array.js';
import { chunkedArray, placesIn } from '../arrays/chunked.js';
import { decodeSamples, dtypeOf } from '../arrays/samples.js';
import simd from '../arrays/samples.wasm.js';
import { type ByteSource, FileSource } from '../bytes/source.js';
import { checkChunkSize, corrupt } from '../refusals.js';
import { crc32c } from '../streams/checksums.js';
import { partOf } from './blosc.js';
import { decodeWith } from './codecs.js';
import { type Coding, layoutOf, type Sharding } from './layout.js';
import type { Json } from './store.js';

interface Request extends Coding {
  readonly path: string;
  readonly sharding?: Sharding;
  /** The chunk's number within its shard. */
  readonly index: number;
  readonly output: Block;
}

const ABSENT = 2n ** 64n - 1n;

/** The index of the shard that this thread read last. */
let latest: { stamp: string; entries: DataView } | undefined;

function inShard(shard: ByteSource, stamp: string, sharding: Sharding, index: number): ByteSource | undefined {
  if (latest?.stamp !== stamp) {
    const length = 16 * productOf(sharding.counts);
    const stored = length + (sharding.hasChecksum ? 4 : 0);
    const bytes = shard.bytes(sharding.isIndexAtEnd ? Math.max(0, shard.size - stored) : 0, stored);
    if (sharding.hasChecksum && crc32c(bytes.subarray(0, length)) !== bytes.readUInt32LE(length))
      throw corrupt('the index of this shard fails its checksum', shard.path);
    latest = { stamp, entries: new DataView(bytes.buffer, bytes.byteOffset, length) };
  }
  const { entries } = latest;
  const [offset, length] = [0, 8].map((field) => entries.getBigUint64(16 * index + field, !sharding.isBigEndian));
  return offset === ABSENT && length === ABSENT ? undefined : shard.window(Number(offset), Number(length));
}

function sourceOf({ path, sharding, index }: Request): ByteSource | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    const file = stats && new FileSource(path);
    return file && sharding ? inShard(file, [path, stats.size, stats.ctimeMs].join(), sharding, index) : file;
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}

/** Fills a row of bytes. Nothing is ever decoded to much more than that. */
async function decodeInto(plain: Block, source: ByteSource, { codecs }: Coding): Promise<void> {
  const damage = (): Error => corrupt(`this chunk does not decode to its ${plain.length} bytes`, source.path);
  const most = Math.ceil(plain.length * 1.2) + 2 ** 16;
  if (codecs.length === 0 ? source.size !== plain.length : source.size > most) throw damage();
  if (codecs.length === 0) return source.readInto(plain.bytes, 0);
  using stages = holding(codecs.map((_, stage) => Block.of('uint8', stage === 0 ? source.size : most)));
  let input: Block = stages[0];
  await source.readInto(input.bytes, 0);
  for (const [stage, codec] of codecs.toReversed().entries()) {
    const output = stages.at(stage + 1) ?? plain;
    let length = -1;
    try {
      length = await decodeWith(codec, input, output);
    } catch (error) {
      if (error instanceof ScopeflowError) throw error;
    }
    if (length < 0) throw damage();
    input = partOf(output, 0, length);
  }
  if (input.length !== plain.length) throw damage();
}

/** Puts a chunk whose axes lie in another order into C order. */
function untranspose(output: Block, stored: Block, { chunks, order }: Coding): void {
  const size = bytesOf(output.dtype);
  const storedStrides = stridesOf(order.map((axis) => chunks[axis]));
  const strides = chunks.map((_, axis) => storedStrides[order.indexOf(axis)] * size);
  const [[height, width], [yStride, xStride]] = [chunks.slice(-2), strides.slice(-2)];
  let to = output.address;
  for (const place of placesIn(chunks.slice(0, -2))) {
    const from = place.reduce((at, index, axis) => at + index * strides[axis], stored.address);
    simd().gather(to, width * size, from, yStride, xStride, height, width, size);
    to += height * width * size;
  }
}

const readZarrChunk = defineKernel(
  import.meta.url,
  'readZarrChunk',
  async (request: Request) => {
    const { output, encoding, order, fill } = request;
    const source = sourceOf(request);
    if (!source) return void output.data.fill(fill);
    const isTransposed = order.some((axis, place) => axis !== place);
    using stored = isTransposed ? Block.of(output.dtype, output.length) : output.retain();
    await decodeInto(partOf(stored, 0, (stored.length * encoding.bits) / 8), source, request);
    decodeSamples(stored, encoding);
    if (isTransposed) untranspose(output, stored, request);
  },
  { slow: true },
);

export function zarrArray(array: Json, folder: string): StoredArray {
  const { lengths, prefix, separator, ...coding } = layoutOf(array, folder);
  const dtype = dtypeOf(coding.encoding);
  const counts = coding.sharding?.counts ?? lengths.map(() => 1);
  const strides = stridesOf(counts);
  const chunked = chunkedArray({
    lengths,
    chunks: coding.chunks,
    dtype,
    decode(place, output, work) {
      const name = [...prefix, ...place.map((index, axis) => Math.floor(index / counts[axis]))].join(separator);
      const index = place.reduce((sum, own, axis) => sum + (own % counts[axis]) * strides[axis], 0);
      return work.compute(readZarrChunk, { ...coding, path: join(folder, name), index, output });
    },
  });
  return {
    ...chunked,
    async read(box, work) {
      checkChunkSize(productOf(coding.chunks) * bytesOf(dtype));
      return chunked.read(box, work);
    },
  };
}

import type { Block } from '../../compute/block.js';
import { defineKernel, type Kernel } from '../../compute/kernel.js';
import { pool } from '../../compute/pool.js';
import { filled } from '../../pixels/bands.js';
import { type Box, productOf, type StoredArray } from '../arrays/array.js';
import { decodeSamples, dtypeOf, type Encoding } from '../arrays/samples.js';
import { checkChunkSize, unsupported } from '../refusals.js';
import { inSession } from './library.js';
import { type Dataset, type Location, mountSources } from './objects.js';

/** Deflate, shuffle, Fletcher-32, Szip, N-bit and scale-offset. */
const LAST_BUILT_IN_FILTER = 6;
/** The library never gives memory back, so it gets little at a time. */
const PIECE_BYTES = 2 ** 23;
const NEVER = new AbortController().signal;

/** Reads headers on a worker, so that the library is not loaded on the main thread too. */
export async function ask<Args extends object, Result>(kernel: Kernel<Args, Result>, args: Args): Promise<Result> {
  return (await pool.run(kernel, args, NEVER)).result;
}

interface Request {
  readonly location: Location;
  readonly chunks?: readonly number[];
  readonly encoding: Encoding;
  readonly box: Box;
  readonly output: Block;
}

const readHdf5Box = defineKernel(
  import.meta.url,
  'readHdf5Box',
  ({ location, chunks, encoding, box: { starts, counts }, output }: Request) =>
    inSession(location.place, (session) => {
      mountSources(session, location);
      const file = session.open(location.place);
      const along = Math.max(
        0,
        counts.findIndex((count) => count > 1),
      );
      const sliceBytes = (productOf(counts.slice(along + 1)) * encoding.bits) / 8;
      const depth = chunks?.[along] ?? 1;
      const step = Math.ceil(PIECE_BYTES / sliceBytes / depth) * depth;
      for (let done = 0; done < counts[along]; done += step) {
        const count = Math.min(step, counts[along] - done);
        const [size, start, stride] = [
          counts.with(along, count),
          starts.with(along, starts[along] + done),
          counts.map(() => 1),
        ].map((numbers) => numbers.map(BigInt));
        const bytes = session.bytesFrom(count * sliceBytes, (address) =>
          session.library.get_dataset_data(file, location.path, size, start, stride, address),
        );
        output.bytes.set(bytes, done * sliceBytes);
      }
      decodeSamples(output, encoding);
    }),
  { slow: true },
);

export function datasetArray({ place, path, lengths, chunks, encoding, filters }: Dataset): StoredArray {
  if (!encoding) throw unsupported(`${path} does not hold plain real numbers`, 'choose another dataset');
  const dtype = dtypeOf(encoding);
  return {
    lengths,
    dtype,
    chunks,
    async read(box, work) {
      const plugin = filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
      if (plugin) {
        const name = /^[\w -]{1,30}/.exec(plugin.name)?.[0] ?? 'unnamed';
        throw unsupported(`HDF5 filter ${plugin.id} (${name})`, 'save it with gzip, or use h5repack -f GZIP=1');
      }
      if (chunks) checkChunkSize((productOf(chunks) * encoding.bits) / 8);
      const size = { width: box.counts.at(-1) as number, height: productOf(box.counts.slice(0, -1)) };
      const request = { location: { place, path }, chunks, encoding, box };
      return filled(dtype, size, (output) => work.compute(readHdf5Box, { ...request, output }));
    },
  };
}

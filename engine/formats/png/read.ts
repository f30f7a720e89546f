import { Block } from '../../compute/block.js';
import { defineKernel } from '../../compute/kernel.js';
import { productOf, type StoredArray } from '../arrays/array.js';
import { chunkedArray } from '../arrays/chunked.js';
import { contiguousArray } from '../arrays/contiguous.js';
import { decodeSamples, dtypeOf, type Encoding } from '../arrays/samples.js';
import { BufferSource, type ByteSource } from '../bytes/source.js';
import type { ImageFile } from '../format.js';
import { pictureFile, pictureLengths } from '../pictures.js';
import { corrupt, MOST_PLANE_BYTES, tooLarge } from '../refusals.js';
import { BEST_RATIO, inflated } from '../streams/inflate.js';
import { costly, StreamSource } from '../streams/stream-source.js';
import { compressedPixels, hasEnd, type Header, headerOf } from './chunks.js';
import simd from './rows.wasm.js';

/** Pictures up to this size are decoded whole on a worker; larger ones row by row, as they are read. */
const WHOLE_BYTES = 24e6;
const BATCH_BYTES = 2 ** 19;
const MOST_ROW_BYTES = 2 ** 26;

/** The first pixel of a pass, and how far apart its pixels are. */
type Pass = readonly [y: number, x: number, yStep: number, xStep: number];

const PLAIN: readonly Pass[] = [[0, 0, 1, 1]];
const ADAM7: readonly Pass[] = [
  [0, 0, 8, 8],
  [0, 4, 8, 8],
  [4, 0, 8, 4],
  [0, 2, 4, 4],
  [2, 0, 4, 2],
  [0, 1, 2, 2],
  [1, 0, 2, 1],
];

/** Filtered rows of one pass, after the row above them. */
interface Batch {
  readonly pass: Pass;
  readonly y: number;
  readonly rows: number;
  readonly bytes: Buffer;
}

const encodingOf = ({ depth }: Header): Encoding => ({ kind: 'uint', bits: Math.max(8, depth), isBigEndian: true });
const pixelBytes = ({ channels, depth }: Header): number => Math.ceil((channels * depth) / 8);
const widthOf = ({ width }: Header, [, x, , xStep]: Pass): number => Math.ceil((width - x) / xStep);

async function* batchesOf(source: ByteSource, header: Header): AsyncGenerator<Batch> {
  const pieces = inflated(compressedPixels(source), 'zlib');
  let piece: Buffer = Buffer.alloc(0);
  const fill = async (target: Buffer): Promise<boolean> => {
    for (let done = 0; done < target.length;) {
      const next = piece.length > 0 ? { value: piece, done: false as const } : await pieces.next();
      if (next.done) return false;
      const copied = next.value.copy(target, done);
      [piece, done] = [next.value.subarray(copied), done + copied];
    }
    return true;
  };
  try {
    for (const pass of header.isInterlaced ? ADAM7 : PLAIN) {
      const pitch = 1 + Math.ceil((widthOf(header, pass) * header.channels * header.depth) / 8);
      const most = Math.min(Math.ceil(BATCH_BYTES / pitch), header.height);
      const bytes = Buffer.alloc((most + 1) * pitch);
      for (let y = pass[0]; y < header.height && pitch > 1; y += most * pass[2]) {
        const rows = Math.min(most, Math.ceil((header.height - y) / pass[2]));
        const batch = { pass, y, rows, bytes: bytes.subarray(0, (rows + 1) * pitch) };
        if (!(await fill(batch.bytes.subarray(pitch)))) throw corrupt('it holds fewer pixels than its header says');
        yield batch;
      }
    }
    if (await fill(Buffer.alloc(1))) throw corrupt('it holds more pixels than its header says');
  } finally {
    await pieces.return(undefined);
  }
}

/** Puts a batch's pixels in their places, counted from the start of its first row. Keeps its last row for the next. */
function decodeBatch({ pass, rows, bytes }: Batch, header: Header, firstRow: number): void {
  const [pitch, size] = [bytes.length / (rows + 1), pixelBytes(header)];
  const [, x, yStep, xStep] = pass;
  using batch = Block.from('uint8', bytes, pitch);
  if (!simd().unfilter(batch.at(1), rows, pitch - 1, size)) throw corrupt('a row has an unknown filter');
  for (let row = 0; row < rows; row++) {
    const to = firstRow + (row * yStep * header.width + x) * size;
    simd().placePixels(to, xStep * size, batch.at(row + 1, 1), widthOf(header, pass), header.channels * header.depth);
  }
  bytes.set(batch.data.subarray(rows * pitch));
}

const decodePng = defineKernel(
  import.meta.url,
  'decodePng',
  async ({ path, file, output }: { path: string; file: Block; output: Block }) => {
    const source = new BufferSource(path, file.bytes);
    const header = headerOf(source);
    for await (const batch of batchesOf(source, header))
      decodeBatch(batch, header, output.address + batch.y * header.width * pixelBytes(header));
    decodeSamples(output, encodingOf(header));
  },
);

async function* plainRows(source: ByteSource, header: Header): AsyncGenerator<Uint8Array> {
  const decoded = (batch: Batch): Uint8Array => {
    using rows = Block.of('uint8', header.width * pixelBytes(header), batch.rows);
    decodeBatch(batch, header, rows.address);
    return rows.data.slice();
  };
  for await (const batch of batchesOf(source, header)) yield decoded(batch);
}

function arrayOf(source: ByteSource, header: Header): StoredArray {
  const { height, width, channels, isInterlaced } = header;
  const [lengths, encoding] = [pictureLengths(height, width, channels), encodingOf(header)];
  const size = height * width * pixelBytes(header);
  const checkSize = (): void => {
    if (size / height > MOST_ROW_BYTES || (isInterlaced && size > MOST_PLANE_BYTES))
      throw tooLarge(`it is a picture of ${height} × ${width}${isInterlaced ? ', and interlaced' : ''}`);
    if ((productOf(lengths) * header.depth) / 8 > source.size * BEST_RATIO)
      throw corrupt(`its ${source.size} bytes cannot hold ${height} × ${width} pixels`);
  };
  const array = chunkedArray({
    lengths,
    chunks: lengths,
    dtype: dtypeOf(encoding),
    async decode(_, output, work) {
      using file = Block.of('uint8', source.size);
      await source.readInto(file.bytes, 0);
      await work.compute(decodePng, { path: source.path, file, output });
    },
  });
  const rows = new StreamSource(source.path, size, () => plainRows(source, header));
  const chosen =
    isInterlaced || Math.max(size, source.size) <= WHOLE_BYTES
      ? array
      : costly(contiguousArray(rows, { offset: 0, lengths, encoding }));
  return {
    ...chosen,
    cut: hasEnd(source) ? undefined : { samples: 0, cause: 'the file is truncated: it ends before its last chunk' },
    async read(box, work) {
      checkSize();
      return chosen.read(box, work);
    },
  };
}

export const openPng = (source: ByteSource): ImageFile => pictureFile('png', arrayOf(source, headerOf(source)));

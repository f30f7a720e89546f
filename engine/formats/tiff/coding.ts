import type { GeoTIFF } from 'geotiff';
import { messageOf, ScopeflowError } from '../../errors.js';
import { corrupt, MOST_PLANE_BYTES, tooLarge, unsupported } from '../refusals.js';
import type { Coding } from './decode.js';
import { Directory } from './directory.js';
import { chunkRowBytes, chunkSamples, type ChunkTable, chunkTable, type Page, tableTags } from './page.js';
import { COMPRESSION, PHOTOMETRIC, TAG } from './tags.js';

const OTHER_COMPRESSIONS: Readonly<Record<number, string>> = {
  2: 'CCITT',
  3: 'fax',
  4: 'fax',
  6: 'old JPEG',
  33003: 'JPEG 2000',
  33005: 'JPEG 2000',
  34712: 'JPEG 2000',
  34925: 'LZMA',
  50001: 'WebP',
};

type Parsed = Awaited<ReturnType<GeoTIFF['parser']['parseFileDirectoryAt']>>;

let library: Promise<typeof import('geotiff')> | undefined;

/** geotiff trusts every entry that it sees, so it is shown only those that are needed, after a check. */
async function parsed(directory: Directory, tags: readonly number[]): Promise<Parsed> {
  const { source } = directory.tiff;
  for (const tag of tags) directory.check(tag);
  const sliceAt = ({ offset, length }: { offset: number; length: number }): ArrayBuffer => {
    const slice = new Uint8Array(length);
    slice.set(source.upTo(offset, length));
    if (offset === directory.offset) slice.set(directory.only(tags).subarray(0, length));
    return slice.buffer;
  };
  const { GeoTIFF } = await (library ??= import('geotiff'));
  const fetch = (slices: { offset: number; length: number }[]): Promise<ArrayBuffer[]> =>
    Promise.resolve(slices.map(sliceAt));
  try {
    const { parser } = await GeoTIFF.fromSource({ fetch } as never);
    // Arrays that it loads late are read as little-endian, whatever the file is.
    parser.eager = true;
    return await parser.parseFileDirectoryAt(directory.offset);
  } catch (error) {
    throw error instanceof ScopeflowError ? error : corrupt(`a directory does not parse (${messageOf(error)})`);
  }
}

const numbersIn = (value: unknown): number[] =>
  typeof value === 'object' && value !== null
    ? Array.from(value as ArrayLike<number>, Number)
    : value === undefined
      ? []
      : [Number(value)];

/** How the strips or tiles of a page that is not plain are coded, and where they are. */
export async function codingOf(page: Page): Promise<{ coding: Coding; table: ChunkTable }> {
  const { compression, bits } = page;
  if (!Object.values(COMPRESSION).includes(compression)) {
    const name = OTHER_COMPRESSIONS[compression];
    throw unsupported(
      `TIFF compression ${compression}${name ? ` (${name})` : ''}`,
      'save the file uncompressed or with LZW, Deflate or zstd; tiffcp and bfconvert can',
    );
  }
  const rowBytes = chunkRowBytes(page);
  if (rowBytes * page.chunkHeight > MOST_PLANE_BYTES)
    throw tooLarge(`a strip or tile has ${rowBytes * page.chunkHeight} bytes, and the limit is 2 GiB`);
  const directory = new Directory(page.tiff, page.offset);
  const names = [...tableTags(directory), 'Predictor', 'FillOrder', 'JPEGTables'] as const;
  const fields = await parsed(
    directory,
    names.map((name) => TAG[name]),
  );
  const [offsets, counts, [stated = 1], [fillOrder], jpegTables] = names.map((name) =>
    numbersIn(fields.actualizedFields.get(TAG[name])),
  );
  const isJpeg = compression === COMPRESSION.jpeg;
  const predictor = isJpeg || compression === COMPRESSION.none ? 1 : stated || 1;
  if (predictor > 3 || (predictor > 1 && ![8, 16, 32, 64].includes(bits)))
    throw unsupported(`TIFF predictor ${predictor} with samples of ${bits} bits`);
  if (isJpeg && bits !== 8) throw unsupported(`JPEG compression (7) with samples of ${bits} bits`);
  const coding: Coding = {
    compression,
    predictor,
    isLowBitFirst: fillOrder === 2 && !isJpeg,
    isYCbCr: page.photometric === PHOTOMETRIC.yCbCr,
    jpegTables: jpegTables.length > 0 ? Uint8Array.from(jpegTables) : undefined,
    width: page.chunkWidth,
    height: page.chunkHeight,
    samples: chunkSamples(page),
    rowBytes,
  };
  return { coding, table: chunkTable(page, offsets, counts) };
}

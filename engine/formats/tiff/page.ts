import type { Encoding } from '../arrays/samples.js';
import { corrupt, MOST_PLANES, tooLarge, Truncated } from '../refusals.js';
import { Directory, type Tiff, viewOf } from './directory.js';
import { COMPRESSION, PHOTOMETRIC, TAG } from './tags.js';

/** What a survey of a directory keeps: enough to arrange pages in series, and to read a plain one. */
export interface Page {
  readonly tiff: Tiff;
  /** Of its directory. */
  readonly offset: number;
  readonly width: number;
  readonly height: number;
  readonly samples: number;
  readonly bits: number;
  /** 1 unsigned, 2 signed, 3 float; undefined if the page does not say. */
  readonly sampleFormat: number | undefined;
  readonly photometric: number;
  readonly compression: number;
  /** Each sample has strips or tiles of its own. */
  readonly isPlanar: boolean;
  readonly isReduced: boolean;
  readonly isTiled: boolean;
  /** Of a strip or a tile. */
  readonly chunkWidth: number;
  readonly chunkHeight: number;
  readonly subDirectories: readonly number[];
  /** In an LSM file: an offset that its pixels lie beyond. */
  readonly lsmAfter?: number;
  /** Where its pixels end, and the file should not. */
  readonly end: number;
  /** Where its pixels start, if they are plain: uncompressed whole bytes, in one piece. */
  readonly start?: number;
  /** Why its pixels cannot be read. */
  readonly unsupported?: string;
}

export interface ChunkTable {
  readonly offsets: number[];
  readonly counts: number[];
}

type Geometry = Omit<Page, 'start' | 'end' | 'unsupported'>;

export const chunksAcross = (page: Geometry): number => Math.ceil(page.width / page.chunkWidth);
export const chunksDown = (page: Geometry): number => Math.ceil(page.height / page.chunkHeight);
export const chunkSamples = (page: Geometry): number => (page.isPlanar ? 1 : page.samples);
export const chunkRowBytes = (page: Geometry): number =>
  Math.ceil((page.chunkWidth * chunkSamples(page) * page.bits) / 8);
export const isWhole = (page: Page | undefined): page is Page =>
  page !== undefined && page.end <= page.tiff.source.size;

export const isRgb = ({ photometric, samples, compression }: Page): boolean =>
  samples >= 3 &&
  (photometric === PHOTOMETRIC.rgb || (photometric === PHOTOMETRIC.yCbCr && compression === COMPRESSION.jpeg));

export function encodingOfPage({ sampleFormat, bits, tiff }: Page): Encoding {
  return {
    kind: sampleFormat === 3 ? 'float' : sampleFormat === 2 ? 'int' : 'uint',
    bits,
    isBigEndian: !tiff.isLittle,
  };
}

/** The bytes of the rows of a strip or tile that lie in the image. */
function bytesNeeded(page: Geometry, chunk: number): number {
  const top = (Math.floor(chunk / chunksAcross(page)) % chunksDown(page)) * page.chunkHeight;
  return Math.min(page.chunkHeight, page.height - top) * chunkRowBytes(page);
}

/** Where a page's strips or tiles are, from its tags' values, which are mended where writers are known to bend them. */
export function chunkTable(page: Geometry, offsets: number[], counts: number[]): ChunkTable {
  const { source } = page.tiff;
  const wanted = chunksAcross(page) * chunksDown(page) * (page.isPlanar ? page.samples : 1);
  const isRaw = page.compression === COMPRESSION.none;
  const listed = Math.min(offsets.length, isRaw ? Infinity : counts.length);
  if (listed < wanted) throw corrupt(`a page lists ${listed} strips or tiles and needs ${wanted}`, source.path);
  const table: ChunkTable = { offsets: offsets.slice(0, wanted), counts: [] };
  for (let chunk = 0, after = page.lsmAfter ?? 0; chunk < wanted; chunk++) {
    let count = counts[chunk] ?? 0;
    if (!Number.isInteger(offsets[chunk] + count)) throw corrupt('a strip or tile has no whole offset', source.path);
    if (page.lsmAfter !== undefined) {
      if (source.size > 2 ** 32 && offsets[chunk] < after)
        table.offsets[chunk] += Math.ceil((after - offsets[chunk]) / 2 ** 32) * 2 ** 32;
      after = table.offsets[chunk];
      // LSM counts the bytes before compression, so all that is known is a bound.
      if (!isRaw) count = Math.max(1, Math.min(2 * bytesNeeded(page, chunk) + 16, source.size - after));
    }
    if (isRaw && offsets[chunk] > 0) count = Math.min(count || Infinity, bytesNeeded(page, chunk));
    table.counts.push(count);
  }
  return table;
}

function geometryOf(directory: Directory, lsmAfter: number | undefined): Geometry {
  const { tiff, offset } = directory;
  const whole = (name: keyof typeof TAG, fallback = 0): number => {
    const value = directory.number(TAG[name]) || fallback;
    if (Number.isInteger(value) && value > 0) return value;
    throw corrupt(`the directory at byte ${offset} has no valid ${name}`, tiff.source.path);
  };
  const [width, height, samples] = [whole('ImageWidth'), whole('ImageLength'), whole('SamplesPerPixel', 1)];
  if (samples > 65535) throw corrupt(`a page claims ${samples} samples a pixel`, tiff.source.path);
  const isTiled = directory.count(TAG.TileWidth) > 0;
  let bits = whole('BitsPerSample', 1);
  // With two channels, LSM puts an offset where the two values would fit.
  if (
    lsmAfter !== undefined &&
    directory.count(TAG.BitsPerSample) === 2 &&
    directory.pointer(TAG.BitsPerSample) !== bits * 0x10001
  )
    bits = viewOf(tiff.source.bytes(directory.pointer(TAG.BitsPerSample), 2)).getUint16(0, tiff.isLittle);
  return {
    tiff,
    offset,
    width,
    height,
    samples,
    bits,
    sampleFormat: directory.number(TAG.SampleFormat),
    photometric: directory.number(TAG.Photometric) ?? PHOTOMETRIC.grey,
    compression: directory.number(TAG.Compression) || COMPRESSION.none,
    isPlanar: samples > 1 && directory.number(TAG.PlanarConfiguration) === 2,
    isReduced: ((directory.number(TAG.NewSubfileType) ?? 0) & 1) === 1,
    isTiled,
    chunkWidth: isTiled ? whole('TileWidth') : width,
    chunkHeight: isTiled ? whole('TileLength') : Math.min(height, whole('RowsPerStrip', height)),
    subDirectories: directory.numbers(TAG.SubIFDs, 64),
    lsmAfter,
  };
}

function unsupportedIn(directory: Directory, page: Geometry): string | undefined {
  if ((page.sampleFormat ?? 1) > 4) return 'complex samples';
  if (page.samples === 1 || page.lsmAfter !== undefined) return undefined;
  if (directory.numbers(TAG.BitsPerSample, page.samples).some((bits) => bits !== page.bits))
    return 'samples of different depths in one pixel';
  const isYCbCr = page.photometric === PHOTOMETRIC.yCbCr && page.compression !== COMPRESSION.jpeg;
  if (isYCbCr && directory.numbers(TAG.YCbCrSubSampling, 2).join() !== '1,1') return 'subsampled YCbCr outside JPEG';
  return undefined;
}

/** Some writers put the offsets of tiles in the tags for strips. */
export const tableTags = (
  directory: Directory,
): ['TileOffsets', 'TileByteCounts'] | ['StripOffsets', 'StripByteCounts'] =>
  directory.count(TAG.TileOffsets) > 0 ? ['TileOffsets', 'TileByteCounts'] : ['StripOffsets', 'StripByteCounts'];

export function pageOf(directory: Directory, lsmAfter?: number): Page {
  const page = geometryOf(directory, lsmAfter);
  const [offsetsTag, countsTag] = tableTags(directory);
  const { offsets, counts } = chunkTable(page, directory.numbers(TAG[offsetsTag]), directory.numbers(TAG[countsTag]));
  let isPlain =
    page.compression === COMPRESSION.none &&
    page.chunkWidth === page.width &&
    [8, 16, 32, 64].includes(page.bits) &&
    directory.number(TAG.FillOrder) !== 2;
  let end = 0;
  for (let chunk = 0; chunk < offsets.length; chunk++) {
    isPlain &&= counts[chunk] === bytesNeeded(page, chunk) && (chunk === 0 || offsets[chunk] === end);
    end = Math.max(end, offsets[chunk] + counts[chunk]);
  }
  return Object.assign(page, {
    end,
    start: isPlain ? offsets[0] : undefined,
    unsupported: unsupportedIn(directory, page),
  });
}

/** The pages of a file, as far as it goes. */
export interface Chain {
  readonly first: Directory;
  readonly pages: readonly Page[];
  /** The offset of the next directory, if the file ends before that does. */
  readonly cutAt?: number;
}

export function firstDirectory(tiff: Tiff): Directory {
  if (tiff.first >= 2 * tiff.wordSize) return new Directory(tiff, tiff.first);
  throw corrupt('it has no directory, as when writing it was not finished, or it is truncated', tiff.source.path);
}

export function chainOf(tiff: Tiff): Chain {
  const first = firstDirectory(tiff);
  const isLsm = first.count(TAG.LsmInfo) > 0;
  const pages = [pageOf(first, isLsm ? 0 : undefined)];
  const seen = new Set([first.offset]);
  let lastFull = pages[0];
  for (let directory = first, { next } = first; next !== 0;) {
    if (seen.has(next)) throw corrupt('its directories form a loop', tiff.source.path);
    if (seen.add(next).size > MOST_PLANES) throw tooLarge(`it has over ${MOST_PLANES} pages`);
    try {
      directory = new Directory(tiff, next, directory);
      // A writer that was stopped leaves its last link pointing at space that it had not filled.
      if (directory.count(TAG.ImageWidth) === 0 && directory.next === 0) return { first, pages, cutAt: next };
      // A compressed page's end is only a bound, and thumbnails may lie anywhere; a page is never 2 GiB long.
      const page = pageOf(directory, isLsm ? Math.max(0, lastFull.end - 2 ** 31) : undefined);
      if (!page.isReduced) lastFull = page;
      pages.push(page);
      ({ next } = directory);
    } catch (error) {
      if (error instanceof Truncated) return { first, pages, cutAt: next };
      throw error;
    }
  }
  return { first, pages };
}

/** The page `index` places after a plain one, in a file whose planes follow each other without directories. */
export function follower(page: Page, index: number): Page {
  const shift = index * (page.end - (page.start as number));
  return { ...page, start: (page.start as number) + shift, end: page.end + shift };
}

/** Whether `count` planes can follow the first without gaps: no directory lies among them. */
export function hasFollowers({ first, pages, cutAt }: Chain, count: number): boolean {
  const [{ start }] = pages;
  if (start === undefined || count <= pages.length || (pages.length > 1 && cutAt === undefined)) return false;
  return first.next === 0 || first.next >= follower(pages[0], count - 1).end;
}

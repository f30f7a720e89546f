import { Block, holding } from '../../compute/block.js';
import { allDone, indices, mapAtOnce } from '../../compute/concurrency.js';
import type { Work } from '../../compute/work.js';
import { bytesOf, type DType } from '../../data/dtype.js';
import { type Region, stripRows } from '../../data/image.js';
import { cacheOwner, filled, inBands } from '../../pixels/bands.js';
import { contiguousArray } from '../arrays/contiguous.js';
import type { Encoding } from '../arrays/samples.js';
import samples from '../arrays/samples.wasm.js';
import { corrupt } from '../refusals.js';
import { codingOf } from './coding.js';
import { type Chunk, decodeChunks } from './decode.js';
import { chunksAcross, chunksDown, type ChunkTable, type Page } from './page.js';

/** Strips or tiles no further apart than this are fetched in one read. */
const BRIDGED_GAP = 512;
const REMEMBERED_PAGES = 64;
/** The pixels of the tiles that are decoded and cached together. */
const CELL_PIXELS = 2 ** 19;

type ReadPage = (page: Page, sample: number, encoding: Encoding, region: Region, work: Work) => Promise<Block>;

/** Plain pixels go straight from the file to the block. Interleaved ones are read once for all their samples. */
export function plainReader(dtype: DType): ReadPage {
  const owner = cacheOwner();
  return (page, sample, encoding, region, work) => {
    const count = page.isPlanar ? 1 : page.samples;
    const lengths = [page.samples / count, page.height, page.width * count];
    const array = contiguousArray(page.tiff.source, { offset: page.start as number, lengths, encoding });
    const readRows = ({ y, x, height, width }: Region, plane: number): Promise<Block> =>
      array.read({ starts: [plane, y, x * count], counts: [1, height, width * count] }, work);
    if (count === 1) return readRows(region, sample);
    const size = bytesOf(dtype);
    const readSample = async (part: Region): Promise<Block> => {
      const { y, x, height, width } = part;
      const key = [owner, page.tiff.source.path, page.start, y, x, height, width].join();
      using pixels = await work.cached(key, async () => [await readRows(part, 0)]);
      const [from, step] = [pixels[0].at(0, sample), count * size];
      return await filled(dtype, part, ({ address }) =>
        samples().gather(address, width * size, from, width * step, step, height, width, size),
      );
    };
    return inBands(dtype, bandRows(page), readSample, region, work);
  };
}

/** Plans the reads of some strips or tiles, joining neighbours. `most` bounds what one can plausibly take. */
function planReads(table: ChunkTable, places: { index: number; y: number; x: number }[], most: number) {
  const reads: { offset: number; at: number; length: number }[] = [];
  const chunks: Chunk[] = [];
  let size = 0;
  for (const { index, y, x } of places) {
    const [offset, length] = [table.offsets[index], Math.min(table.counts[index], most)];
    if (length === 0 && offset !== 0) throw corrupt('a strip or tile is empty');
    const last = reads.at(-1);
    const gap = last ? offset - last.offset - last.length : -1;
    if (last && gap >= 0 && gap <= BRIDGED_GAP) {
      last.length += gap + length;
      size += gap;
    } else if (length > 0) reads.push({ offset, at: size, length });
    chunks.push({ at: size, length, y, x });
    size += length;
  }
  return { reads, chunks, size };
}

/** Reads coded pages in cells: as many strips or tiles as make a task for a worker. */
export function codedReader(dtype: DType): ReadPage {
  const owner = cacheOwner();
  const codings = new Map<Page, ReturnType<typeof codingOf>>();

  const decodeCell = async (
    page: Page,
    sample: number,
    encoding: Encoding,
    cell: Region,
    work: Work,
  ): Promise<Block[]> => {
    if (!codings.has(page) && codings.size >= REMEMBERED_PAGES) codings.clear();
    if (!codings.has(page)) codings.set(page, codingOf(page));
    const { coding, table } = await (codings.get(page) as ReturnType<typeof codingOf>);
    const firstRow = (page.isPlanar ? sample * chunksDown(page) : 0) + cell.y / coding.height;
    const places = indices(Math.ceil(cell.height / coding.height)).flatMap((row) =>
      indices(Math.ceil(cell.width / coding.width)).map((column) => ({
        index: (firstRow + row) * chunksAcross(page) + cell.x / coding.width + column,
        y: row * coding.height,
        x: column * coding.width,
      })),
    );
    const { reads, chunks, size } = planReads(table, places, 4 * coding.rowBytes * coding.height + 65536);
    const decoded = cell.width * cell.height * coding.samples * bytesOf(dtype);
    work.checkMemory(size + decoded, 'decoding one strip or tile', 'save the file in smaller ones, as tiffcp -t does');
    using input = Block.of('uint8', size);
    const { bytes } = input;
    await work.timed(() =>
      allDone(
        reads.map(({ offset, at, length }) => page.tiff.source.readInto(bytes.subarray(at, at + length), offset)),
      ),
    );
    using outputs = holding();
    while (outputs.length < coding.samples) outputs.push(Block.of(dtype, cell.width, cell.height));
    await work.compute(decodeChunks, { input, chunks, outputs, coding, encoding });
    return outputs.map((output) => output.retain());
  };

  return async (page, sample, encoding, region, work) => {
    const rows = bandRows(page);
    const columns = page.isTiled ? Math.ceil(CELL_PIXELS / rows / page.chunkWidth) * page.chunkWidth : page.width;
    const isInterleaved = page.samples > 1 && !page.isPlanar;
    const isOnEdge = (y: number): boolean => y % page.chunkHeight === 0 || y === page.height;
    // A reader of profiles takes a few strips of every page at a time: more than that would not stay in the cache.
    if (!isInterleaved && !page.isTiled && region.width === page.width && region.height < rows) {
      if (isOnEdge(region.y) && isOnEdge(region.y + region.height))
        return (await decodeCell(page, sample, encoding, region, work))[0];
    }
    const cells: Region[] = [];
    for (let y = region.y - (region.y % rows); y < region.y + region.height; y += rows) {
      for (let x = region.x - (region.x % columns); x < region.x + region.width; x += columns)
        cells.push({
          ...region,
          y,
          x,
          height: Math.min(rows, page.height - y),
          width: Math.min(columns, page.width - x),
        });
    }
    const readCell = async (cell: Region): Promise<Block> => {
      const decode = (): Promise<Block[]> => decodeCell(page, sample, encoding, cell, work);
      const isAllWanted =
        cell.y >= region.y &&
        cell.y + cell.height <= region.y + region.height &&
        cell.x >= region.x &&
        cell.x + cell.width <= region.x + region.width;
      if (isAllWanted && !isInterleaved) return (await decode())[0];
      const key = [owner, page.tiff.source.path, page.offset, isInterleaved ? 0 : sample, cell.y, cell.x].join();
      using blocks = await work.cached(key, decode);
      return blocks[isInterleaved ? sample : 0].retain();
    };
    if (cells.length === 1) {
      using block = await readCell(cells[0]);
      return block.crop(region.y - cells[0].y, region.x - cells[0].x, region.height, region.width);
    }
    return filled(dtype, region, (whole) =>
      mapAtOnce(cells, work, async (cell) => {
        using block = await readCell(cell);
        whole.paste(block, cell.y - region.y, cell.x - region.x);
      }),
    );
  };
}

/** The height of the strips in which a page is cheapest to read. */
export const bandRows = (page: Page): number =>
  stripRows(
    { y: page.height, x: page.width * (page.isPlanar ? 1 : Math.ceil(page.samples / 4)) },
    page.start === undefined ? page.chunkHeight : 1,
  );

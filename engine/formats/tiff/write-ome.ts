import type { Work } from '../../compute/work.js';
import { planeCount } from '../../data/description.js';
import { bytesOf } from '../../data/dtype.js';
import type { Image } from '../../data/image.js';
import { ScopeflowError } from '../../errors.js';
import { FileSink } from '../bytes/sink.js';
import type { WriteOptions } from '../format.js';
import { sweepPyramid } from '../pyramid.js';
import { CLASSIC_LIMIT, directoryBytes, directorySize, type Field, headerOf, headerSize } from './directory-writer.js';
import { encodeBand } from './encode.js';
import { BIGTIFF_BYTES, firstFields, type Grid, pageFields, placeStrips, type Plan, planFor } from './layout.js';

/** Whole pages of the system's cache are written faster than parts of them. */
const PAGE = 4096;

/**
 * The directories come first, each plane's followed by those of its coarser levels, so that a copy that was cut short
 * still opens. Their size is known before their content is.
 */
function directoriesOf(plan: Plan, opening: readonly Field[], isBig: boolean) {
  const { description, grids } = plan;
  const planes = planeCount(description.shape);
  const ofPage = pageFields(plan, isBig);
  const fieldsOf = (plane: number, level: number, subDirectories?: number[]): Field[] => [
    ...ofPage(plane, level, subDirectories),
    ...(level === 0 && plane === 0 ? opening : []),
  ];
  const sizesOf = (plane: number): number[] => grids.map((_, level) => directorySize(fieldsOf(plane, level), isBig));
  const [first, later] = [sizesOf(0), planes > 1 ? sizesOf(1) : []];
  const sum = (sizes: number[]): number => sizes.reduce((all, size) => all + size, 0);
  function* pieces(): Generator<Buffer> {
    yield headerOf(isBig);
    for (let plane = 0, at = headerSize(isBig); plane < planes; plane++) {
      const starts = (plane === 0 ? first : later).map((size) => (at += size) - size);
      for (const [level, start] of starts.entries())
        yield directoryBytes(
          fieldsOf(plane, level, starts.slice(1)),
          isBig,
          start,
          level === 0 && plane + 1 < planes ? at : 0,
        );
    }
  }
  return { size: headerSize(isBig) + sum(first) + (planes - 1) * sum(later), pieces };
}

const overClassicLimit = (): ScopeflowError =>
  new ScopeflowError('the file would be larger than the 4 GiB that classic TIFF can hold; set bigtiff to true');

/** Appends the strips or tiles of every level from `start` on, in a fixed order, and notes where they went. */
async function writeChunks(
  image: Image,
  plan: Plan,
  sink: FileSink,
  start: number,
  limit: number,
  work: Work,
): Promise<void> {
  const { compression, predictor, isTiled, grids } = plan;
  const { shape } = image.description;
  let end = start;
  const shapes = grids.map((grid) => grid.shape);
  await sweepPyramid(image, shapes, grids[0].height, work, async (band, { t, c, z, y }, level, inner, turn) => {
    const { width, height, across, count, offsets, lengths } = grids[level];
    using coded = await encodeBand(band, { width, height, isTiled, compression, predictor }, inner);
    await turn;
    let chunk = ((t * shape.c + c) * shape.z + z) * count + (y / height) * across;
    for (const { output, sizes } of coded.parts) {
      const from = end;
      for (const size of sizes) [offsets[chunk], lengths[chunk++], end] = [end, size, end + size];
      if (end > limit) throw overClassicLimit();
      await inner.timed(() => sink.write(output.bytes.subarray(0, end - from), from));
    }
  });
}

export async function writeOmeTiff(image: Image, path: string, options: WriteOptions, work: Work): Promise<void> {
  const plan = planFor(image, options);
  const opening = firstFields(image.description, options.provenance);
  const { compression, isTiled, grids } = plan;
  const bytesIn = (pixelsOf: (grid: Grid) => number): number =>
    grids.reduce((sum, grid) => sum + pixelsOf(grid), 0) * planeCount(grids[0].shape) * bytesOf(plan.description.dtype);
  const pixelBytes = bytesIn(({ shape }) => shape.y * shape.x);
  const storedBytes = isTiled ? bytesIn(({ width, height, count }) => width * height * count) : pixelBytes;
  const classic = directoriesOf(plan, opening, false);
  // LZW makes noise larger, and tiles are padded.
  const mayOverflow = classic.size + PAGE + storedBytes * (compression === 'lzw' ? 1.5 : 1) > CLASSIC_LIMIT;
  const isBig = options.bigtiff === 'auto' ? pixelBytes > BIGTIFF_BYTES || mayOverflow : options.bigtiff;
  if (!isBig && mayOverflow && compression === 'none') throw overClassicLimit();
  const directories = isBig ? directoriesOf(plan, opening, true) : classic;
  const alignment = pixelBytes > 256 * PAGE ? PAGE : 16;
  const start = Math.ceil(directories.size / alignment) * alignment;
  const isPlain = compression === 'none' && !isTiled;

  using sink = new FileSink(path);
  if (isPlain) placeStrips(plan, start);
  else await writeChunks(image, plan, sink, start, isBig ? Infinity : CLASSIC_LIMIT, work);
  await sink.writePieces(directories.pieces(), 0);
  if (isPlain) await sink.writeSamples(image, start, work);
}

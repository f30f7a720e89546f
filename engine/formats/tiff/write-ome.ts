import { Block, holding } from '../../compute/block.js';
import { indices, mapAtOnce } from '../../compute/concurrency.js';
import type { Work } from '../../compute/work.js';
import { type Description, planeCount, type Shape } from '../../data/description.js';
import { bytesOf, isFloat } from '../../data/dtype.js';
import type { Image } from '../../data/image.js';
import { ScopeflowError } from '../../errors.js';
import { VERSION } from '../../version.js';
import { FileSink } from '../bytes/sink.js';
import type { Compression, WriteOptions } from '../format.js';
import { omeDocument } from '../ome/document.js';
import { levelShapes, sweepPyramid } from '../pyramid.js';
import { checkTextSize } from '../refusals.js';
import {
  CLASSIC_LIMIT,
  directoryBytes,
  directorySize,
  type Field,
  headerOf,
  headerSize,
  offsetType,
  planeFields,
  resolutionFields,
  textField,
} from './directory-writer.js';
import { encodeChunks, roomFor } from './encode.js';
import { COMPRESSION, TAG, TYPE } from './tags.js';

const BIGTIFF_BYTES = 3.9e9;
const PYRAMID_TILE = 512;
/** Other programs read a whole strip for one pixel of it. */
const STRIP_BYTES = { plain: 2 ** 23, compressed: 2 ** 18 };
/** Of the strips or tiles that make one task for a worker. */
const TASK_BYTES = 2 ** 21;
/** Whole pages of the system's cache are written faster than parts of them. */
const PAGE = 4096;

/** One level's strips or tiles, and where those of each plane went. */
interface Grid {
  readonly shape: Shape;
  readonly width: number;
  readonly height: number;
  readonly across: number;
  /** In each plane. */
  readonly count: number;
  readonly offsets: Float64Array;
  readonly lengths: Float64Array;
}

interface Plan {
  readonly description: Description;
  readonly compression: Compression;
  readonly predictor: boolean;
  readonly isTiled: boolean;
  readonly grids: readonly Grid[];
  readonly xml: Field;
}

/** Compressed strips should divide the bands in which the image likes to be read. */
function stripHeight({ description: { shape, dtype }, reading }: Image, compression: Compression): number {
  const bytes = compression === 'none' ? STRIP_BYTES.plain : STRIP_BYTES.compressed;
  const most = Math.min(shape.y, Math.max(1, Math.floor(bytes / shape.x / bytesOf(dtype))));
  if (compression === 'none' || reading.rows >= shape.y) return most;
  for (let rows = most; rows > most / 4; rows--) if (reading.rows % rows === 0) return rows;
  return Math.min(most, reading.rows);
}

function planFor(image: Image, options: WriteOptions): Plan {
  const { description } = image;
  const compression = options.compression === 'auto' ? 'none' : options.compression;
  const shapes = levelShapes(description.shape, options.pyramid);
  const tile = options.tile ?? (shapes.length > 1 ? PYRAMID_TILE : undefined);
  const planes = planeCount(description.shape);
  const grids = shapes.map((shape) => {
    const [width, height] = [tile ?? shape.x, tile ?? stripHeight(image, compression)];
    const across = Math.ceil(shape.x / width);
    const count = across * Math.ceil(shape.y / height);
    return {
      shape,
      width,
      height,
      across,
      count,
      offsets: new Float64Array(planes * count),
      lengths: new Float64Array(planes * count),
    };
  });
  const xml = textField(
    TAG.ImageDescription,
    omeDocument(description).join(`<TiffData IFD="0" PlaneCount="${planes}"/>`),
  );
  checkTextSize(xml[2].length, 'XML');
  // Few programs undo the predictor for floats.
  const predictor = compression !== 'none' && !isFloat(description.dtype);
  return { description, compression, predictor, isTiled: tile !== undefined, grids, xml };
}

/**
 * The directories come first, each plane's followed by those of its coarser levels, so that a copy that was cut short
 * still opens. Their size is known before their content is.
 */
function directoriesOf({ description, compression, predictor, isTiled, grids, xml }: Plan, isBig: boolean) {
  const planes = planeCount(description.shape);
  const scaled = (size: number | null, level: number): number | null => size && size * 2 ** level;
  const common = grids.map(({ shape, width, height }, level): Field[] => [
    [TAG.NewSubfileType, TYPE.long, [Math.min(level, 1)]],
    ...planeFields(shape, description.dtype, COMPRESSION[compression]),
    ...resolutionFields({ x: scaled(description.pixelSize.x, level), y: scaled(description.pixelSize.y, level) }, 'cm'),
    ...(predictor ? [[TAG.Predictor, TYPE.short, [2]] as const] : []),
    ...(isTiled ? [[TAG.TileWidth, TYPE.long, [width]] as const] : []),
    [isTiled ? TAG.TileLength : TAG.RowsPerStrip, TYPE.long, [height]],
  ]);
  const fieldsOf = (plane: number, level: number, subDirectories = indices(grids.length - 1)): Field[] => {
    const { count, offsets, lengths } = grids[level];
    const own = (values: Float64Array): Float64Array => values.subarray(plane * count, (plane + 1) * count);
    return [
      ...common[level],
      [isTiled ? TAG.TileOffsets : TAG.StripOffsets, offsetType(isBig), own(offsets)],
      [isTiled ? TAG.TileByteCounts : TAG.StripByteCounts, offsetType(isBig), own(lengths)],
      ...(level === 0 && grids.length > 1 ? [[TAG.SubIFDs, offsetType(isBig), subDirectories] as const] : []),
      ...(level === 0 && plane === 0 ? [xml, textField(TAG.Software, `scopeflow ${VERSION}`)] : []),
    ];
  };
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
  const { shape, dtype } = image.description;
  let end = start;
  const shapes = grids.map((grid) => grid.shape);
  await sweepPyramid(image, shapes, grids[0].height, work, async (band, { t, c, z, y }, level, inner, turn) => {
    const { width, height, across, count, offsets, lengths } = grids[level];
    const chunkBytes = width * height * bytesOf(dtype);
    const [chunks, eachTask] = [across * Math.ceil(band.height / height), Math.ceil(TASK_BYTES / chunkBytes)];
    using outputs = holding();
    const results = await mapAtOnce(indices(Math.ceil(chunks / eachTask)), inner, async (task) => {
      const [first, last] = [task * eachTask, Math.min((task + 1) * eachTask, chunks)];
      const output = Block.of('uint8', (last - first) * roomFor(chunkBytes, compression));
      outputs.push(output);
      const layout = { first, last, width, height, isTiled, compression, predictor };
      return { output, sizes: await inner.compute(encodeChunks, { band, output, ...layout }) };
    });
    await turn;
    let chunk = ((t * shape.c + c) * shape.z + z) * count + (y / height) * across;
    for (const { output, sizes } of results) {
      const from = end;
      for (const size of sizes) [offsets[chunk], lengths[chunk++], end] = [end, size, end + size];
      if (end > limit) throw overClassicLimit();
      await inner.timed(() => sink.write(output.bytes.subarray(0, end - from), from));
    }
  });
}

/** Uncompressed strips lie one after another, so their places are known and they can be written in any order. */
function placeStrips({ grids: [grid], description }: Plan, start: number): void {
  const rowBytes = grid.width * bytesOf(description.dtype);
  for (let chunk = 0, at = start; chunk < grid.offsets.length; at += grid.lengths[chunk++]) {
    grid.offsets[chunk] = at;
    grid.lengths[chunk] = Math.min(grid.height, grid.shape.y - (chunk % grid.count) * grid.height) * rowBytes;
  }
}

export async function writeOmeTiff(image: Image, path: string, options: WriteOptions, work: Work): Promise<void> {
  const plan = planFor(image, options);
  const { compression, isTiled, grids } = plan;
  const bytesIn = (pixelsOf: (grid: Grid) => number): number =>
    grids.reduce((sum, grid) => sum + pixelsOf(grid), 0) * planeCount(grids[0].shape) * bytesOf(plan.description.dtype);
  const pixelBytes = bytesIn(({ shape }) => shape.y * shape.x);
  const storedBytes = isTiled ? bytesIn(({ width, height, count }) => width * height * count) : pixelBytes;
  const classic = directoriesOf(plan, false);
  // LZW makes noise larger, and tiles are padded.
  const mayOverflow = classic.size + PAGE + storedBytes * (compression === 'lzw' ? 1.5 : 1) > CLASSIC_LIMIT;
  const isBig = options.bigtiff === 'auto' ? pixelBytes > BIGTIFF_BYTES || mayOverflow : options.bigtiff;
  if (!isBig && mayOverflow && compression === 'none') throw overClassicLimit();
  const directories = isBig ? directoriesOf(plan, true) : classic;
  const alignment = pixelBytes > 256 * PAGE ? PAGE : 16;
  const start = Math.ceil(directories.size / alignment) * alignment;
  const isPlain = compression === 'none' && !isTiled;

  using sink = new FileSink(path);
  if (isPlain) placeStrips(plan, start);
  else await writeChunks(image, plan, sink, start, isBig ? Infinity : CLASSIC_LIMIT, work);
  await sink.writePieces(directories.pieces(), 0);
  if (isPlain) await sink.writeSamples(image, start, work);
}

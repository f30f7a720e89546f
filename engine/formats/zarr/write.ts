import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Block } from '../../compute/block.js';
import { indices, mapAtOnce } from '../../compute/concurrency.js';
import { defineKernel } from '../../compute/kernel.js';
import type { Work } from '../../compute/work.js';
import type { Image } from '../../data/image.js';
import { fileError } from '../../errors.js';
import { stemOf } from '../../text/paths.js';
import { placesIn, tileOf } from '../arrays/chunked.js';
import { deflateInto, roomToDeflate } from '../deflate.js';
import type { WriteOptions } from '../format.js';
import { levelShapes, sweepPyramid } from '../pyramid.js';
import { encodeZstd } from '../zstd.js';
import { encodeBlosc } from './blosc.js';
import { arrayOfThree, arrayOfTwo, type Compressor, groupAttributes, type Range } from './documents.js';
import type { Json } from './store.js';

const TILE = 1024;
/** The range that viewers start with is taken from one pixel in so many. */
const SAMPLING = 61;

interface Request {
  readonly band: Block;
  readonly place: { y: number; x: number; height: number; width: number };
  readonly path: string;
  readonly compressor: Compressor;
  readonly ngff: number;
}

async function encoded(tile: Block, { compressor, ngff }: Request): Promise<Uint8Array[]> {
  if (compressor === 'blosc') return encodeBlosc(tile);
  if (compressor === 'zstd') return [await encodeZstd(tile.bytes)];
  if (compressor === 'none') return [tile.bytes];
  if (ngff === 0.5) return [gzipSync(tile.bytes, { level: 1 })];
  using stream = Block.of('uint8', roomToDeflate(tile.byteLength));
  return [stream.data.slice(0, deflateInto(stream, tile))];
}

function rangeIn({ band, place: { y, x, height, width } }: Request): Range {
  const { data } = band;
  const [rows, columns] = [Math.min(height, band.height - y), Math.min(width, band.width - x)];
  const step = rows * columns > SAMPLING ** 2 ? SAMPLING : 1;
  let [lowest, highest] = [Infinity, -Infinity];
  for (let row = 0; row < rows; row++) {
    for (let start = (y + row) * band.width + x, i = start + (row % step); i < start + columns; i += step) {
      if (data[i] < lowest && data[i] > -Infinity) lowest = data[i];
      if (data[i] > highest && data[i] < Infinity) highest = data[i];
    }
  }
  return [lowest, highest];
}

const writeZarrChunk = defineKernel(import.meta.url, 'writeZarrChunk', async (request: Request): Promise<Range> => {
  const { band, place, path } = request;
  using tile = tileOf(band, place);
  const parts = await encoded(tile, request);
  try {
    mkdirSync(dirname(path), { recursive: true });
    const file = openSync(path, 'w');
    using _ = { [Symbol.dispose]: () => closeSync(file) };
    for (const part of parts) writeFileSync(file, part);
  } catch (error) {
    throw fileError(error, 'write', path);
  }
  return rangeIn(request);
});

/** zarr-python 2 reads nothing but ASCII. */
const asciiJson = (json: Json): string =>
  `${JSON.stringify(json, null, 2)}\n`.replace(
    /[^\n -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

export async function writeZarr(image: Image, path: string, options: WriteOptions, work: Work): Promise<void> {
  const { description } = image;
  const { tile = TILE, ngff = 0.4, compression } = options;
  const compressor = compression === 'auto' ? 'blosc' : (compression as Compressor);
  const shapes = levelShapes(description.shape, options.pyramid);
  const chunks = shapes.map(({ y, x }) => [1, 1, 1, Math.min(tile, y), Math.min(tile, x)]);
  const ranges = indices(description.shape.c).map((): Range => [Infinity, -Infinity]);

  await sweepPyramid(image, shapes, tile, work, async (band, { t, c, z, y }, level, inner) => {
    const [height, width] = chunks[level].slice(-2);
    const places = placesIn([Math.ceil(band.height / height), Math.ceil(band.width / width)]);
    await mapAtOnce(places, inner, async ([row, column]) => {
      const name = join(path, ...[level, ngff === 0.5 ? 'c' : '', t, c, z, y / height + row, column].map(String));
      const place = { y: row * height, x: column * width, height, width };
      const [lowest, highest] = await inner.compute(writeZarrChunk, { band, place, path: name, compressor, ngff });
      ranges[c] = [Math.min(ranges[c][0], lowest), Math.max(ranges[c][1], highest)];
    });
  });

  const save = (name: string, json: Json): void => writeFileSync(join(path, name), asciiJson(json));
  const [name, arrayOf] = ngff === 0.4 ? (['.zarray', arrayOfTwo] as const) : (['zarr.json', arrayOfThree] as const);
  shapes.forEach((shape, level) =>
    save(`${level}/${name}`, arrayOf(shape, chunks[level], description.dtype, compressor)),
  );
  const attributes = groupAttributes(
    description,
    description.acquisition?.name ?? stemOf(path),
    shapes.length,
    ranges,
    ngff,
  );
  if (ngff === 0.5) return save('zarr.json', { zarr_format: 3, node_type: 'group', attributes });
  save('.zgroup', { zarr_format: 2 });
  save('.zattrs', attributes);
}

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { indices, mapAtOnce } from '../../compute/concurrency.js';
import type { Work } from '../../compute/work.js';
import type { Image } from '../../data/image.js';
import { stemOf } from '../../text/paths.js';
import { placesIn } from '../arrays/chunked.js';
import type { WriteOptions } from '../format.js';
import { levelShapes, sweepPyramid } from '../pyramid.js';
import { arrayOfThree, arrayOfTwo, asciiJson, type Compressor, groupAttributes, type Range } from './documents.js';
import { type Json, objectOf } from './store.js';
import { TILE, writeZarrChunk } from './write-chunk.js';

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
  const group = groupAttributes(
    description,
    description.acquisition?.name ?? stemOf(path),
    shapes.length,
    ranges,
    ngff,
  );
  const provenance: unknown = options.provenance && JSON.parse(options.provenance);
  const attributes = { ...group, scopeflow: { ...objectOf(group.scopeflow), provenance } };
  if (ngff === 0.5) return save('zarr.json', { zarr_format: 3, node_type: 'group', attributes });
  save('.zgroup', { zarr_format: 2 });
  save('.zattrs', attributes);
}

import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Block } from '../../engine/compute/block.js';
import { forEachAtOnce, mapAtOnce } from '../../engine/compute/concurrency.js';
import type { Description, Shape } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { errorCode, ScopeflowError } from '../../engine/errors.js';
import { placesIn } from '../../engine/formats/arrays/chunked.js';
import type { Compression } from '../../engine/formats/format.js';
import { readImage } from '../../engine/formats/read.js';
import { isZarr } from '../../engine/formats/signatures.js';
import {
  arrayOfTwo,
  asciiJson,
  type Compressor,
  groupAttributes,
  type Range,
} from '../../engine/formats/zarr/documents.js';
import { rangeIn, TILE, writeZarrChunk } from '../../engine/formats/zarr/write-chunk.js';
import { stemOf } from '../../engine/text/paths.js';
import { flushFile, flushFolder, isThere, kindAt, NewFile } from './disk.js';
import type { Take } from './recorder.js';
import { finalDescription, METADATA_ROOM } from './reserve.js';
import type { OpenStore, Store, StoreOptions } from './store.js';

const BAND_BYTES = 2 ** 23;
/** The range that viewers start with is taken from so many planes. */
const SAMPLED_PLANES = 32;
/** Node has four threads for files, and the next planes need theirs. */
const FLUSHES_AT_ONCE = 2;
const FINAL_ATTRIBUTES = '.zattrs.partial';

/** Uncompressed chunks are whole rows, which lie in the frame as they do in their file and so need no copy. */
function chunkOf({ y, x }: Shape, compression: Compression): { height: number; width: number } {
  if (compression !== 'none') return { height: Math.min(TILE, y), width: Math.min(TILE, x) };
  return { height: Math.ceil(y / Math.ceil((2 * y * x) / BAND_BYTES)), width: x };
}

/** Planes are announced by the shape in `.zarray`, which keeps its length and is rewritten in place. */
class ZarrStore implements Store {
  readonly #chunk: { height: number; width: number };
  readonly #planes: string;
  readonly #open: NewFile[] = [];
  #unflushed: string[] = [];
  #range: Range = [Infinity, -Infinity];

  constructor(
    private readonly take: Take,
    private readonly options: StoreOptions,
  ) {
    this.#chunk = chunkOf(take.description.shape, options.compression);
    this.#planes = join(take.path, '0', '0', '0');
  }

  async begin(): Promise<void> {
    const { path, description } = this.take;
    const documents = {
      '.zgroup': Buffer.from(asciiJson({ zarr_format: 2 })),
      '.zattrs': this.#attributes(description),
    };
    for (const [name, bytes] of Object.entries(documents)) {
      await NewFile.save(join(path, name), bytes);
      this.#unflushed.push(join(path, name));
    }
    await mkdir(this.#planes, { recursive: true });
    for (const name of ['0/.zarray', FINAL_ATTRIBUTES]) this.#open.push(await NewFile.create(join(path, name)));
    await this.announce(0);
    await this.#open[1].reserve(0, this.#attributes(finalDescription(description)).length + METADATA_ROOM);
  }

  async write(frame: Block<'uint16'>, z: number): Promise<void> {
    const { compression, work } = this.options;
    const { height, width } = this.#chunk;
    const places = placesIn([Math.ceil(frame.height / height), Math.ceil(frame.width / width)]);
    const paths = await mapAtOnce(places, work, async ([row, column]) => {
      const path = join(this.#planes, ...[z, row, column].map(String));
      const place = { y: row * height, x: column * width, height, width };
      if (compression === 'none') await this.#writeBand(frame, place.y, path);
      else
        await work.compute(writeZarrChunk, {
          band: frame,
          place,
          path,
          compressor: compression as Compressor,
          ngff: 0.4,
        });
      return path;
    });
    this.#unflushed.push(...paths);
    if (z % Math.ceil(this.take.description.shape.z / SAMPLED_PLANES) > 0) return;
    const [lowest, highest] = rangeIn({ band: frame, place: { y: 0, x: 0, height: frame.height, width: frame.width } });
    this.#range = [Math.min(this.#range[0], lowest), Math.max(this.#range[1], highest)];
  }

  announce(planes: number): Promise<void> {
    const { shape } = this.take.description;
    const chunks = [1, 1, 1, this.#chunk.height, this.#chunk.width];
    const text = asciiJson(
      arrayOfTwo({ ...shape, z: planes }, chunks, 'uint16', this.options.compression as Compressor),
    );
    return this.#open[0].write(Buffer.from(text + ' '.repeat(String(shape.z).length - String(planes).length)), 0);
  }

  async flush(): Promise<void> {
    await forEachAtOnce(this.#unflushed.splice(0), () => FLUSHES_AT_ONCE, flushFile);
    await this.#open[0].flush();
  }

  async finish(description: Description): Promise<void> {
    const { path } = this.take;
    const attributes = this.#open[1];
    try {
      await this.announce(description.shape.z);
      await rm(join(this.#planes, String(description.shape.z)), { recursive: true, force: true });
      await this.flush();
      const bytes = this.#attributes(description);
      await attributes.write(bytes, 0);
      await attributes.cut(bytes.length);
    } finally {
      for (const file of this.#open) await file.close();
    }
    await rename(attributes.path, join(path, '.zattrs'));
    for (const folder of [this.#planes, path, dirname(path)]) await flushFolder(folder);
  }

  async discard(): Promise<void> {
    for (const file of this.#open) await file.discard();
    await rm(this.take.path, { recursive: true });
  }

  read(): Promise<Image> {
    return readImage(this.take.path);
  }

  async #writeBand(frame: Block, y: number, path: string): Promise<void> {
    const rows = Math.min(this.#chunk.height, frame.height - y);
    using band = frame.crop(y, 0, rows, frame.width);
    await mkdir(dirname(path), { recursive: true });
    await NewFile.save(path, band.bytes, new Uint8Array(2 * (this.#chunk.height - rows) * frame.width));
  }

  #attributes(description: Description): Buffer {
    const name = description.acquisition?.name ?? stemOf(this.take.path);
    return Buffer.from(asciiJson(groupAttributes(description, name, 1, [this.#range], 0.4)));
  }
}

/** The mark of a Zarr goes last, so that a removal that was cut short can be taken up again. */
async function removeStore(path: string): Promise<void> {
  const names = (await kindAt(path)) === 'folder' ? await readdir(path) : undefined;
  if (!names || (names.length > 0 && !isZarr({ path, isFolder: true, head: Buffer.alloc(0) })))
    throw new ScopeflowError(
      'it exists and is no Zarr store, so it is not replaced; move it away, or choose another path',
    );
  for (const name of names.filter((own) => !/^(\.zgroup|zarr\.json)$/.test(own)))
    await rm(join(path, name), { recursive: true });
  await rm(path, { recursive: true });
}

export const openZarr: OpenStore = async (take, options) => {
  const { path } = take;
  await mkdir(dirname(path), { recursive: true });
  if (options.overwrite && (await kindAt(path))) await removeStore(path);
  await mkdir(path).catch((error: unknown) => {
    throw errorCode(error) === 'EEXIST' ? isThere(path) : error;
  });
  const store = new ZarrStore(take, options);
  try {
    await store.begin();
  } catch (error) {
    await store.discard();
    throw error;
  }
  return store;
};

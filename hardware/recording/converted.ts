import { link, mkdtemp, rename, rm, unlink } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Description } from '../../engine/data/description.js';
import { errorCode, fileError, ScopeflowError } from '../../engine/errors.js';
import { sidecarPath } from '../../engine/files/acquired.js';
import type { Compression, WriteOptions } from '../../engine/formats/format.js';
import { readImage } from '../../engine/formats/read.js';
import { writeImage } from '../../engine/formats/write.js';
import { displayPath } from '../../engine/text/paths.js';
import { flushFile, flushFolder, isThere, kindAt, makeWay, NewFile } from './disk.js';
import { openRaw } from './raw.js';
import type { OpenStore } from './store.js';

export const writeOptionsFor = (compression: Compression): WriteOptions => ({
  compression,
  pyramid: 1,
  bigtiff: 'auto',
  imagej: false,
});

/** As much of a sidecar as lets `image.read` open raw planes that were never converted. */
function spoolSidecar({ shape, pixelSize }: Description): Buffer {
  const values = {
    x_pixels: shape.y,
    y_pixels: shape.x,
    'Pixelsize in um': pixelSize.x,
    z_stepsize: pixelSize.z,
    Status: 'running',
  };
  const known = Object.entries(values).filter(([, value]) => value !== null);
  return Buffer.from(known.map(([key, value]) => `[${key}] ${value}\n`).join(''));
}

/** Unlike a rename, a link refuses a name that is taken. Not every disk has links. */
async function moveToFreeName(from: string, to: string): Promise<void> {
  try {
    await link(from, to);
  } catch (error) {
    if (errorCode(error) === 'EEXIST' || (await kindAt(to))) throw isThere(to);
    await rename(from, to);
  }
}

/** For the formats that cannot grow: the planes stream to a raw file beside the target, and are converted at the end. */
export const openConverted: OpenStore = async (take, options) => {
  const { path } = take;
  const spool = `${path}.raw`;
  await makeWay([path, spool, sidecarPath(spool)], options.overwrite);
  await NewFile.save(sidecarPath(spool), spoolSidecar(take.description));
  const raw = await openRaw({ ...take, path: spool }, { ...options, overwrite: false }).catch(async (error) => {
    await unlink(sidecarPath(spool));
    throw error;
  });

  async function convert(description: Description): Promise<void> {
    const staging = await mkdtemp(join(dirname(path), '.converting-'));
    try {
      const staged = join(staging, basename(path));
      const image = { ...(await raw.read(description)), description };
      await writeImage(image, staged, writeOptionsFor(options.compression), options.work);
      await flushFile(staged);
      await moveToFreeName(staged, path);
    } finally {
      await rm(staging, { recursive: true });
    }
    await flushFolder(dirname(path));
  }

  return {
    ...raw,
    async finish(description) {
      await raw.finish(description);
      await convert(description).catch((error: unknown) => {
        const cause = fileError(error, 'write', path);
        if (!(cause instanceof ScopeflowError)) throw cause;
        const kept = `the ${description.shape.z} planes taken are in ${displayPath(spool)}, which image.read opens`;
        throw new ScopeflowError(`${cause.reason}; ${kept}`, { cause });
      });
      for (const file of [spool, sidecarPath(spool)]) await unlink(file);
    },
    async discard() {
      await raw.discard();
      await unlink(sidecarPath(spool));
    },
    read: () => readImage(path),
  };
};

import type { Work } from '../../engine/compute/work.js';
import { fileError, ScopeflowError } from '../../engine/errors.js';
import type { Compression, ListedFormat } from '../../engine/formats/format.js';
import { codeOf } from '../../engine/formats/recognise.js';
import { checkShape } from '../../engine/formats/refusals.js';
import { writerFor } from '../../engine/formats/write.js';
import { openConverted, writeOptionsFor } from './converted.js';
import { openRaw } from './raw.js';
import type { Recorder, RecorderOptions, Take } from './recorder.js';
import { StackRecording } from './recording.js';
import type { OpenStore, StoreOptions } from './store.js';

/** The formats that grow under their final name, by their name in `FORMATS`. Each is given the stacks of one path. */
const GROWING: Readonly<Record<string, ((takes: readonly Take[], work: Work) => Promise<OpenStore>) | undefined>> = {
  TIFF: async () => (await import('./tiff.js')).openTiff,
  'OME-Zarr': async () => (await import('./zarr.js')).openZarr,
  BigDataViewer: async (takes, work) => (await import('./bdv.js')).bdvOpener(takes, work),
  raw: () => Promise.resolve(openRaw),
};

/** Refuses an extension or a compression that frames cannot be recorded in, and gives the format. */
export function checkRecordable(path: string, compression: Compression): ListedFormat {
  const format = writerFor(path, writeOptionsFor(compression));
  if (format.name !== 'JPEG') return format;
  throw new ScopeflowError(
    'JPEG holds one plane of uint8, but the camera gives uint16; write .ome.tif, and make pictures with nodes downstream',
  );
}

async function openerFor(takes: readonly Take[], { compression, work }: StoreOptions): Promise<OpenStore> {
  const format = checkRecordable(takes[0].path, compression);
  if (takes.length > 1 && !format.writes?.gathers)
    throw new ScopeflowError(`${takes.length} stacks would have this path; put {name} in it`);
  for (const { description } of takes) checkShape(description.shape);
  const growing = GROWING[format.name];
  if (growing) return growing(takes, work);
  (await codeOf(format)).checkFits?.(takes[0].description, writeOptionsFor(compression));
  return openConverted;
}

/** Refuses a plan whose stacks their formats cannot hold. Nothing is written until the first stack begins. */
export async function recorderFor({ takes, ...options }: RecorderOptions): Promise<Recorder> {
  const byPath = new Map<string, Take[]>();
  for (const take of takes) if (!byPath.get(take.path)?.push(take)) byPath.set(take.path, [take]);
  const openers = new Map<string, OpenStore>();
  for (const [path, own] of byPath) {
    try {
      openers.set(path, await openerFor(own, options));
    } catch (error) {
      throw fileError(error, 'write', path);
    }
  }
  return {
    async begin(take) {
      const open = openers.get(take.path);
      if (!open) throw new Error(`${take.path} is not among the stacks of the plan`);
      try {
        return new StackRecording(await open(take, options), take);
      } catch (error) {
        throw fileError(error, 'write', take.path);
      }
    },
  };
}

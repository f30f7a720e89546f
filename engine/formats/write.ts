import { extname } from 'node:path';
import type { Work } from '../compute/work.js';
import { AXES } from '../data/description.js';
import type { Image } from '../data/image.js';
import { ScopeflowError } from '../errors.js';
import type { Member } from '../node/define.js';
import { stemOf } from '../text/paths.js';
import { quote } from '../text/suggest.js';
import type { ListedFormat, WriteOptions } from './format.js';
import { FORMATS } from './list.js';
import { readImage } from './read.js';
import { codeOf } from './recognise.js';

const WRITERS = FORMATS.flatMap((format) =>
  format.writes ? (format.writes.extensions ?? format.extensions).map((extension) => ({ extension, format })) : [],
);

/** The format that a path's extension picks. Refuses the options that it cannot follow. */
export function writerFor(path: string, options: WriteOptions): ListedFormat {
  const fitting = WRITERS.filter(({ extension }) => path.toLowerCase().endsWith(extension));
  const format = fitting.sort((a, b) => b.extension.length - a.extension.length).at(0)?.format;
  if (!format) {
    const known = WRITERS.map(({ extension }) => extension).join(', ');
    const cause = extname(path)
      ? `no image format is written as ${quote(extname(path))}`
      : 'the path has no extension, and must name a file, as in out/{name}.ome.tif';
    throw new ScopeflowError(`${cause}; end the path in one of ${known}`);
  }
  const { compressions = [], pyramids, check } = format.writes ?? {};
  const allowed = ['auto', 'none', ...compressions];
  if (!allowed.includes(options.compression))
    throw new ScopeflowError(`${format.name} has no ${options.compression} compression; choose ${allowed.join(', ')}`);
  if (options.pyramid !== 1 && !pyramids)
    throw new ScopeflowError(`${format.name} cannot hold a pyramid; leave pyramid out, or write .ome.tif`);
  if (options.imagej && !/\.tiff?$/i.test(path))
    throw new ScopeflowError('an ImageJ hyperstack is a TIFF file; end the path in .tif, or leave imagej out');
  check?.(options);
  return format;
}

/** Only a format that `gathers` is given more than one image. */
export async function writeImages(
  members: readonly Member<Image>[],
  path: string,
  options: WriteOptions,
  work: Work,
): Promise<void> {
  const code = await codeOf(writerFor(path, options));
  await (code.writeAll?.(members, path, options, work) ?? code.write?.(members[0].value, path, options, work));
}

export const writeImage = (image: Image, path: string, options: WriteOptions, work: Work): Promise<void> =>
  writeImages([{ keys: {}, name: stemOf(path), value: image }], path, options, work);

export const saysItsLayout = (path: string): boolean => !/\.raw$/i.test(path);

/** The file that was written from an image. */
export function readBack(path: string, { description: { shape, dtype } }: Image): Promise<Image> {
  return readImage(path, saysItsLayout(path) ? {} : { dtype, shape: AXES.map((axis) => shape[axis]) });
}

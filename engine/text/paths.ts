import { basename, isAbsolute, relative, sep } from 'node:path';

/** A path as the user would type it: relative if it lies below the working directory. */
export function displayPath(path: string): string {
  if (!isAbsolute(path)) return path;
  const short = relative(process.cwd(), path);
  return short === '' || short.split(sep)[0] === '..' || isAbsolute(short) ? path : short;
}

/** A file's name without its extensions: `a.ome.tif` and `a.nii.gz` give `a`, but `dose_0.5.tif` gives `dose_0.5`. */
export function stemOf(path: string): string {
  const name = basename(path);
  return name.replace(/(\.companion)?(\.ome)?\.[a-z][a-z0-9]*(\.gz)?$/i, '') || name;
}

/** Whether an absolute path is a folder itself or lies below it. */
export const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);

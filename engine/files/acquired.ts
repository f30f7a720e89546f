import { existsSync, readFileSync } from 'node:fs';
import { ScopeflowError } from '../errors.js';

const SIDECAR = '_meta.txt';

/** The text file that lies beside every acquired image. */
export const sidecarPath = (image: string): string => `${image}${SIDECAR}`;

/** Whether a path is an acquired image, a part of one, or its sidecar. Those of mesoSPIM-control count too. */
export function isAcquired(path: string): boolean {
  if (path.endsWith(SIDECAR)) return existsSync(path.slice(0, -SIDECAR.length));
  // The two files of a BigDataViewer set have one sidecar between them.
  const set = /\.(xml|h5)$/i.test(path) ? ['.xml', '.h5'].map((ending) => path.replace(/\.\w+$/, ending)) : [];
  const store = /^.*?\.zarr(?=[\\/])/i.exec(path) ?? [];
  return [path, ...set, ...store].some((image) => existsSync(sidecarPath(image)));
}

/** Whether a path is the sidecar of a stack that ended before its first plane. The next try may replace that. */
export function isEmptySidecar(path: string): boolean {
  try {
    const counts = path.endsWith(SIDECAR) ? readFileSync(path, 'latin1').match(/^\[z_planes\].*/gm) : null;
    return counts?.every((line) => /\] 0$/.test(line)) ?? false;
  } catch {
    return false;
  }
}

export const acquiredIsThere = (): ScopeflowError =>
  new ScopeflowError(
    'it exists and is acquired data, which cannot be made again; write to another path, or use --overwrite-acquired to replace it',
  );

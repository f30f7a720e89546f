import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { displayPath, stemOf } from '../../engine/text/paths.js';
import { nearest, quote } from '../../engine/text/suggest.js';
import { bundledGraphs } from '../bundled.js';

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).filter((name) => !name.startsWith('.'));
  } catch {
    return [];
  }
}

/** What a shell or YAML made of a Windows path. */
function forSpelling(path: string): string | undefined {
  if (/\p{Cc}/u.test(path)) return 'a backslash was taken for an escape; write the path with forward slashes';
  if (path.includes('"')) return 'a backslash before the closing quote hides that quote; leave the last backslash out';
  if (process.platform === 'win32') return undefined;
  if (/^[A-Z]:[\\/]/i.test(path)) return 'this system has no drive letters; under WSL, C:\\data is /mnt/c/data';
  if (/^[A-Z]:/.test(path) || path.includes('\\')) return 'write the path with forward slashes';
  return undefined;
}

/** What was probably meant by an absolute path that does not exist. */
export function pathHint(path: string): string | undefined {
  const spelling = forSpelling(displayPath(path));
  if (spelling) return spelling;
  const name = basename(path);
  if (/^\w[\w.]*=/.test(displayPath(path))) return `a setting needs --set: --set ${displayPath(path)}`;
  let missing = path;
  while (!existsSync(dirname(missing)) && dirname(missing) !== missing) missing = dirname(missing);
  const [folder, wanted] = [dirname(missing), basename(missing)];
  const names = namesIn(folder);
  const near = names.find((other) => stemOf(other) === stemOf(wanted)) ?? nearest(wanted, names);
  if (near !== undefined && near !== wanted)
    return `did you mean ${quote(displayPath(join(folder, near) + path.slice(missing.length)))}?`;
  if (/\.ya?ml$/i.test(name) && bundledGraphs().includes(stemOf(name)))
    return `the bundled graph is called ${quote(stemOf(name))}, with no extension`;
  if (missing !== path) return `there is no folder ${displayPath(missing)}`;
  return undefined;
}

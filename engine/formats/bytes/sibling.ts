import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { ScopeflowError } from '../../errors.js';
import { quote } from '../../text/suggest.js';

/** The path of a file that another one names. It must lie in that one's folder or below. */
export function siblingOf(file: string, name: string): string {
  const path = resolve(dirname(file), name.replaceAll('\\', '/'));
  const way = relative(dirname(file), path);
  const isAddress = /^[a-z][a-z\d+.-]*:[\\/]/i.test(name) && !isAbsolute(name);
  if (!isAddress && !name.includes('\0') && way.split(sep)[0] !== '..' && !isAbsolute(way)) return path;
  throw new ScopeflowError(
    `it names ${quote(name)}, which is outside its folder; keep the files of a set together, under relative names`,
    { file },
  );
}

/** Paths of the server's machine, with either kind of slash. */
const partsOf = (path: string): string[] => path.replace(/[\\/]+$/, '').split(/[\\/]/);

export const isAbsolute = (path: string): boolean => /^([\\/]|[a-z]:)/i.test(path);
export const nameOf = (path: string): string => partsOf(path).at(-1) ?? '';
export const folderOf = (path: string): string => path.replace(/[\\/][^\\/]*$/, '') || '/';

export const joined = (folder: string, path: string): string =>
  isAbsolute(path) ? path : `${folder.replace(/[\\/]$/, '')}/${path}`;

/** The way from a folder to a path, with forward slashes; the whole path, if it lies far from there. */
export function relativeTo(folder: string, path: string): string {
  const [from, to] = [partsOf(folder), partsOf(path)];
  let shared = 0;
  while (shared < from.length && from[shared] === to[shared]) shared++;
  const isFar = shared < Math.min(2, from.length) || from.length - shared > 2;
  return (isFar ? to : [...from.slice(shared).map(() => '..'), ...to.slice(shared)]).join('/') || '.';
}

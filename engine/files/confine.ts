import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { errorCode, fileError, ScopeflowError } from '../errors.js';

/** The folders that a process keeps to, with their links resolved. */
export interface Confines {
  readonly writable: readonly string[];
  /** Further folders and files that may only be read. */
  readonly readable: readonly string[];
}

const KEY = 'scopeflow.confines';
const MOST_LINKS = 40;

/** Where a path leads, whether or not all of it exists. A link that leads nowhere yet is followed too. */
export function realPathOf(path: string, links = 0): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    const isMissing = errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR';
    if (!isMissing || dirname(path) === path || links > MOST_LINKS) throw error;
    const folder = realPathOf(dirname(path), links);
    const own = join(folder, basename(path));
    const isLink = errorCode(error) === 'ENOENT' && lstatSync(own, { throwIfNoEntry: false })?.isSymbolicLink();
    if (!isLink) return own;
    const target = readlinkSync(own);
    // Not joined: a `..` after a link is for the system to resolve.
    return realPathOf(isAbsolute(target) ? target : folder + sep + target, links + 1);
  }
}

/** Confines this thread, and the workers that start from now on. Without an argument, sets them free. */
export function confineTo(confines?: Confines): void {
  const real = (paths: readonly string[]): string[] => paths.map((path) => realPathOf(resolve(path)));
  setEnvironmentData(KEY, confines ? { writable: real(confines.writable), readable: real(confines.readable) } : false);
}

function liesIn(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** Whether a path, with its links followed, lies where this process may go. */
export function isAllowed(path: string, action: 'read' | 'write' = 'read'): boolean {
  const confines = getEnvironmentData(KEY) as Confines | false | undefined;
  if (!confines) return true;
  const folders = action === 'read' ? [...confines.writable, ...confines.readable] : confines.writable;
  const isInside = (real: string): boolean => folders.some((folder) => liesIn(folder, real));
  // Merely resolving a network path on Windows signs in to its host.
  if (process.platform === 'win32' && /^[\\/]{2}/.test(path) && !isInside(path)) return false;
  try {
    if (path.includes('\0') || !isInside(realPathOf(path))) return false;
    // A result replaces the link itself, so the place of that counts too.
    return action === 'read' || isInside(join(realPathOf(dirname(path)), basename(path)));
  } catch (error) {
    if (isInside(resolve(path))) throw fileError(error, action, path);
    return false;
  }
}

/** The one gate for every path that a user, a graph or a file names. Gives the path, or refuses it. */
export function allowed(path: string, action: 'read' | 'write' = 'read'): string {
  if (isAllowed(path, action)) return path;
  throw new ScopeflowError(
    `cannot ${action}: it is outside the folders that the editor was started with; add its folder with --folder`,
    { file: path },
  );
}

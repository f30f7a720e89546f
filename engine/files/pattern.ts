import { type Dirent, existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { errorCode, fileError, ScopeflowError } from '../errors.js';
import type { Entry, Keys, Listing } from '../node/define.js';
import { naturalOrder } from '../text/natural-order.js';
import { displayPath, isWithin, stemOf } from '../text/paths.js';
import { allowed } from './confine.js';
import { formatKeys } from './keys.js';

/** Square brackets and braces around anything but a word are ordinary characters. */
export const KEY_IN_PATH = /\{([A-Za-z_]\w*)\}/g;
const WILDCARD = /(\{[A-Za-z_]\w*\}|\*|\?)/;

/** Cuts an absolute path into what is meant literally and the rest. What exists on disk is literal, braces and all. */
export function splitLiteral(path: string): { base: string; rest: string } {
  let base = path;
  while (WILDCARD.test(base) && !existsSync(base)) base = dirname(base);
  return { base, rest: relative(base, path) };
}

/** The deepest folder that holds all that a path or a pattern can stand for. */
export function folderOfPattern(path: string): string {
  const { base, rest } = splitLiteral(path);
  return rest === '' ? dirname(path) : base;
}

export const keysInPath = (path: string): string[] => [
  ...new Set([...splitLiteral(path).rest.matchAll(KEY_IN_PATH)].map(([, key]) => key)),
];

/** A key that is already known, from a folder above or from further left, must repeat. */
function matcherOf(segment: string, known: Keys): RegExp {
  const escape = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const seen = new Set<string>();
  const parts = segment.split(WILDCARD).map((part, index) => {
    if (index % 2 === 0) return escape(part);
    if (part === '*' || part === '?') return part === '*' ? '.*' : '.';
    const key = part.slice(1, -1);
    if (Object.hasOwn(known, key)) return escape(known[key]);
    if (seen.has(key)) return `\\k<${key}>`;
    seen.add(key);
    return `(?<${key}>.+?)`;
  });
  return new RegExp(
    `^${parts
      .join('')
      .replace(/(\.\*)+/g, '.*')
      .normalize()}$`,
    process.platform === 'win32' ? 'isu' : 'su',
  );
}

/** Tells the paths that a pattern, or an output path with its keys, can stand for. */
export function templateMatcher(path: string): (file: string) => boolean {
  const { base, rest } = splitLiteral(path);
  if (rest === '') return (file) => file === path;
  const matchers = rest.split(sep).map((segment) => (segment === '**' ? undefined : matcherOf(segment, {})));
  return (file) => {
    if (!isWithin(file, base)) return false;
    const names = relative(base, file).normalize().split(sep);
    if (matchers.includes(undefined)) return true;
    return names.length === matchers.length && names.every((name, index) => matchers[index]?.test(name));
  };
}

/** A folder's entries in natural order, without hidden ones. */
function entriesOf(folder: string): Dirent[] {
  try {
    const visible = readdirSync(allowed(folder), { withFileTypes: true }).filter(({ name }) => !name.startsWith('.'));
    return visible.sort((a, b) => naturalOrder(a.name, b.name));
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
    throw fileError(error, 'read', folder);
  }
}

function* matches(
  folder: string,
  segments: readonly string[],
  keys: Keys,
): Generator<{ file: string; keys: Keys }, void, void> {
  const [segment, ...rest] = segments;
  if (segments.length === 0) {
    yield { file: folder, keys };
    return;
  }
  if (segment === '**') {
    yield* matches(folder, rest.length > 0 ? rest : ['*'], keys);
    // Links to folders are not followed, so loops of them do no harm.
    for (const entry of entriesOf(folder))
      if (entry.isDirectory()) yield* matches(join(folder, entry.name), segments, keys);
    return;
  }
  const matcher = matcherOf(segment, keys);
  for (const { name } of entriesOf(folder)) {
    const match = matcher.exec(name.normalize());
    if (match) yield* matches(join(folder, name), rest, { ...keys, ...match.groups });
  }
}

/** What a pattern matches, or the path itself if it is none. */
export function filesMatching(path: string): string[] {
  const { base, rest } = splitLiteral(path);
  return rest === '' ? [path] : [...matches(base, rest.split(sep), {})].map(({ file }) => file);
}

/** The keys that an output path does not tell apart. Where `name` is no key, `{name}` tells all items apart. */
export function keysOutside(path: string, keys: readonly string[]): readonly string[] {
  const used = keysInPath(path);
  return used.includes('name') && !keys.includes('name') ? [] : keys.filter((key) => !used.includes(key));
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export interface FileFilter {
  /** Whether a folder is one item, as a Zarr store is. Other folders that a pattern matches are passed over. */
  readonly isItem?: (folder: string) => boolean;
  /** Whether a file of a folder given as a batch is to be read. */
  readonly accepts?: (file: string) => boolean;
  /** Whether to pass over a file of a folder or pattern, whatever it holds. */
  readonly ignores?: (file: string) => boolean;
  /** The caller joins files into items, and then calls `checkKeysDiffer` itself. */
  readonly joins?: boolean;
}

/** Why a folder or a pattern has no item, with what is there instead. */
function whyNone(base: string, rest: string): string {
  const cause = rest === '' ? 'the folder holds no file that this node can read' : 'the pattern matches no file';
  if (!isFolder(base)) return `${cause}; check the path, as there is no folder ${displayPath(base)}`;
  const entries = entriesOf(base);
  const folder = rest === '' ? 'it' : displayPath(base);
  if (entries.length === 0) return `${cause}; check the path, as ${folder} is empty`;
  const some =
    entries
      .slice(0, 3)
      .map(({ name }) => name)
      .join(', ') + (entries.length > 3 ? ` and ${entries.length - 3} more` : '');
  if (!rest.includes(sep) && entries.every((entry) => entry.isDirectory())) {
    const deeper = displayPath(join(base, '{folder}', rest || '{name}.tif'));
    return `${cause}; ${folder} holds only folders (${some}), so name one, or reach into all as in ${deeper}`;
  }
  return `${cause}; check the path, as ${folder} holds ${some}`;
}

/** The items of a file, a folder or a pattern, in natural order. */
export function listFiles(
  path: string,
  { isItem = () => false, accepts = () => true, ignores, joins }: FileFilter = {},
): Listing & { entries: Entry[] } {
  const { base, rest } = splitLiteral(path);
  const isBatchFolder = (file: string): boolean => isFolder(file) && !isItem(file);
  if (rest === '' && !isBatchFolder(path))
    return { keys: [], entries: [{ keys: {}, name: stemOf(path), files: [path] }] };

  const named = keysInPath(path);
  const entries = [...matches(base, (rest || '*').split(sep), {})]
    .filter(({ file }) => !ignores?.(file) && !isBatchFolder(file) && (rest !== '' || accepts(file)))
    .map(({ file, keys }) => ({
      keys: named.length > 0 ? keys : { name: stemOf(file) },
      name: stemOf(file),
      files: [file],
    }));
  if (entries.length === 0) throw new ScopeflowError(whyNone(base, rest), { file: path });
  if (!joins) checkKeysDiffer(entries);
  return { keys: named.length > 0 ? named : ['name'], entries, pattern: rest || undefined };
}

export function checkKeysDiffer(entries: readonly Entry[]): void {
  const seen = new Map<string, string>();
  for (const { keys, files } of entries) {
    const other = seen.get(JSON.stringify(keys));
    if (other !== undefined) {
      throw new ScopeflowError(
        `${displayPath(other)} and ${displayPath(files[0])} have the same keys (${formatKeys(keys)}); ` +
          'narrow the pattern, or capture what differs with a {key}',
      );
    }
    seen.set(JSON.stringify(keys), files[0]);
  }
}

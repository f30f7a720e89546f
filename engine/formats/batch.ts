import { existsSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Work } from '../compute/work.js';
import { ScopeflowError } from '../errors.js';
import { checkKeysDiffer, type FileFilter, listFiles } from '../files/pattern.js';
import type { Entry, Listing } from '../node/define.js';
import { FileSource } from './bytes/source.js';
import { FORMATS } from './list.js';
import { type FileOptions, openFile, sourceOf } from './read.js';
import { codeOf, formatOf, probeOf, vendorOf } from './recognise.js';

/** How many files are looked at before signals and timers are served. */
const FILES_A_TURN = 256;

const isStore = (path: string): boolean => formatOf({ path, isFolder: true, head: Buffer.alloc(0) }) !== undefined;

/** A damaged or foreign image must be refused, not passed over with the notes and tables beside it. */
function isImage(path: string): boolean {
  const name = path.toLowerCase();
  if (FORMATS.some(({ extensions }) => extensions.some((extension) => name.endsWith(extension)))) return true;
  try {
    const probe = probeOf(new FileSource(path));
    return (formatOf(probe) ?? vendorOf(probe)) !== undefined;
  } catch (error) {
    // What cannot be read may be an image, and its item says why it cannot.
    if (error instanceof ScopeflowError) return true;
    throw error;
  }
}

async function membersOf(path: string, options: FileOptions): Promise<readonly string[]> {
  try {
    const source = sourceOf(path, options);
    const format = formatOf(probeOf(source));
    const members = format && (await (await codeOf(format)).members?.(source));
    return members?.filter((member) => member !== path && existsSync(member)) ?? [];
  } catch (error) {
    // Its own item reports what is wrong with it, so that a run can keep going.
    if (error instanceof ScopeflowError) return [];
    throw error;
  }
}

/** The images of a file, folder or pattern. The files of one set make one item, under the keys of the first. */
export async function listImages(
  path: string,
  options: FileOptions,
  work: Work,
  ignores?: FileFilter['ignores'],
): Promise<Listing & { entries: Entry[] }> {
  if (options.dtype) return listFiles(path, { accepts: (file) => !file.endsWith('_meta.txt'), ignores });
  const taken = new Set<string>();
  const entries: Entry[] = [];
  const listing = listFiles(path, { isItem: isStore, accepts: isImage, ignores, joins: true });
  for (const [index, entry] of listing.entries.entries()) {
    const [file] = entry.files;
    if (taken.has(file)) continue;
    const members = await membersOf(file, options);
    for (const member of members) taken.add(member);
    entries.push(members.length > 0 ? { ...entry, files: [file, ...members] } : entry);
    if ((index + 1) % FILES_A_TURN === 0) await nextTurn(undefined, { signal: work.signal });
  }
  const items = entries.filter(({ files }) => files.length > 1 || !taken.has(files[0]));
  checkKeysDiffer(items);
  return { ...listing, entries: items };
}

async function seriesIn(path: string, options: FileOptions): Promise<number[]> {
  try {
    return [...(await openFile(path, options)).series.keys()];
  } catch (error) {
    // It gets one item, which fails alone.
    if (error instanceof ScopeflowError) return [0];
    throw error;
  }
}

/** An item for each series of each image, with its index as the key `series`. */
export async function listSeries(
  path: string,
  options: FileOptions,
  work: Work,
  ignores?: FileFilter['ignores'],
): Promise<Listing> {
  const listing = await listImages(path, options, work, ignores);
  if (listing.keys.includes('series'))
    throw new ScopeflowError('series: all makes the key "series", which the path has too; rename it in the path');
  const entries: Entry[] = [];
  for (const entry of listing.entries) {
    for (const index of await seriesIn(entry.files[0], options))
      entries.push({ ...entry, keys: { ...entry.keys, series: String(index) } });
    await nextTurn(undefined, { signal: work.signal });
  }
  return { ...listing, keys: [...listing.keys, 'series'], entries };
}

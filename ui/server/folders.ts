import { readFileSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import { parse } from 'yaml';
import { fileError } from '../../engine/errors.js';
import { allowed, isAllowed } from '../../engine/files/confine.js';
import { FORMATS } from '../../engine/formats/list.js';
import { formatOf } from '../../engine/formats/recognise.js';
import { naturalOrder } from '../../engine/text/natural-order.js';
import { VERSION } from '../../engine/version.js';
import { bundledGraphFile, bundledGraphs } from '../bundled.js';
import type { FileKind, FolderEntry, FolderListing, GalleryEntry } from '../protocol/files.js';
import type { EditorOptions, Service } from './service.js';

const MOST_LISTED = 5000;

/** What a file is, going by its name. */
export function kindOfFile(name: string): Exclude<FileKind, 'folder'> {
  if (/\.ya?ml$/i.test(name)) return 'graph';
  if (/\.(csv|tsv|ecsv|json)$/i.test(name)) return 'table';
  const isImage = FORMATS.some(({ extensions }) => extensions.some((end) => name.toLowerCase().endsWith(end)));
  return isImage ? 'image' : 'other';
}

/** Nothing for a link that leads nowhere, or out of the editor's folders. */
async function entryOf(folder: string, name: string): Promise<FolderEntry[]> {
  const path = join(folder, name);
  try {
    const stats = await stat(allowed(path));
    const isStore = stats.isDirectory() && formatOf({ path, isFolder: true, head: Buffer.alloc(0) }) !== undefined;
    const kind = isStore ? 'image' : stats.isDirectory() ? 'folder' : kindOfFile(name);
    return [{ name, path, kind, size: stats.isFile() ? stats.size : 0, modified: stats.mtimeMs }];
  } catch {
    return [];
  }
}

async function listFolder(path: string): Promise<FolderListing> {
  try {
    const names = (await readdir(allowed(path))).filter((name) => !name.startsWith('.')).sort(naturalOrder);
    const entries = (await Promise.all(names.slice(0, MOST_LISTED).map((name) => entryOf(path, name)))).flat();
    return {
      path,
      parent: dirname(path) !== path && isAllowed(dirname(path)) ? dirname(path) : undefined,
      entries: entries.sort((a, b) => Number(b.kind === 'folder') - Number(a.kind === 'folder')),
      more: Math.max(0, names.length - MOST_LISTED),
    };
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}

function galleryEntryOf(name: string): GalleryEntry {
  const path = bundledGraphFile(name);
  const graph = parse(readFileSync(path, 'utf8')) as Partial<GalleryEntry> & { params?: Record<string, object> };
  const needs = Object.entries(graph.params ?? {}).flatMap(([param, declared]) => ('default' in declared ? [] : param));
  return { name, title: graph.title ?? name, description: graph.description ?? '', path, needs };
}

/** What there is to open. */
export function folderService({ folders, graph, rig, allowPlugins = false }: EditorOptions): Service {
  const [folder] = folders;
  return {
    handlers: {
      'editor.start': () => ({
        version: VERSION,
        folder,
        folders,
        separator: sep,
        graph,
        rig,
        allowsPlugins: allowPlugins,
      }),
      'gallery.list': () => bundledGraphs().map(galleryEntryOf),
      'folder.list': ({ path = '' }) => listFolder(resolve(folder, path)),
    },
  };
}

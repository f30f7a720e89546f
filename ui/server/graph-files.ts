import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { resolve } from 'node:path';
import { fileError, ScopeflowError } from '../../engine/errors.js';
import { allowed, isAllowed, realPathOf } from '../../engine/files/confine.js';
import { replaceFile } from '../../engine/files/replace.js';
import { decodeText, encodeLike } from '../../engine/text/decode.js';
import { bundledGraphFile, bundledGraphs } from '../bundled.js';
import type { Saved } from '../protocol/files.js';
import type { EditorOptions, Page, Service } from './service.js';

export const MOST_GRAPH_BYTES = 5e6;
/** Files are polled: editors replace them, and network disks send no notice. */
const POLL_MS = 500;
const MOST_WATCHED = 64;

const versionOf = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex').slice(0, 24);

export function checkGraphSize(size: number, file: string): void {
  if (size > MOST_GRAPH_BYTES)
    throw new ScopeflowError('it is over the limit of 5 MB for a graph; choose a graph file', { file });
}

/** The bytes of a graph file, if there is one. */
function contentOf(path: string): Buffer | undefined {
  try {
    if (!/\.ya?ml$/i.test(path)) throw new ScopeflowError('the name of a graph must end in .yaml or .yml');
    const stats = fs.statSync(allowed(path), { throwIfNoEntry: false });
    if (stats && !stats.isFile()) throw new ScopeflowError('it is not a file; check the path');
    checkGraphSize(stats?.size ?? 0, path);
    return stats && fs.readFileSync(path);
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}

function presentVersion(path: string): string | null {
  const bytes = contentOf(path);
  return bytes ? versionOf(bytes) : null;
}

const isBundled = (path: string): boolean =>
  bundledGraphs().some((name) => realPathOf(bundledGraphFile(name)) === realPathOf(path));

function save(path: string, text: string, expected: string | null): Saved {
  const present = contentOf(path);
  if (present && decodeText(present) === text) return { saved: true, path, version: versionOf(present) };
  try {
    if (isBundled(path)) throw new ScopeflowError('it comes with scopeflow; save a copy under another name');
    allowed(path, 'write');
    if (present && versionOf(present) !== expected) return { saved: false, path, version: versionOf(present) };
    const bytes = encodeLike(text, present);
    checkGraphSize(bytes.length, path);
    replaceFile(path, bytes);
    return { saved: true, path, version: versionOf(bytes) };
  } catch (error) {
    throw fileError(error, 'write', path);
  }
}

/** Reading, saving and watching graph files. */
export function graphFileService({ folders: [folder] }: EditorOptions): Service {
  /** The version of each file that a page knows of. */
  const known = new WeakMap<Page, Map<string, string | null>>();
  const watch = (page: Page, path: string, version: string | null): void => {
    const versions = known.get(page);
    versions?.delete(path);
    versions?.set(path, version);
    if (versions && versions.size > MOST_WATCHED) versions.delete([...versions.keys()][0]);
  };
  return {
    onJoin(page) {
      const versions = new Map<string, string | null>();
      known.set(page, versions);
      const poll = setInterval(() => {
        for (const [path, before] of versions) {
          try {
            const version = presentVersion(path);
            versions.set(path, version);
            if (version !== before) page.tell('graph.changed', { path, version });
          } catch {
            // It cannot be read just now. Saving will say why, if that lasts.
          }
        }
      }, POLL_MS);
      page.signal.addEventListener('abort', () => clearInterval(poll));
    },
    handlers: {
      'graph.read'({ path: given }, { page }) {
        const path = resolve(folder, given);
        const bytes = contentOf(path);
        if (!bytes) throw fileError({ code: 'ENOENT' }, 'read', path);
        const version = versionOf(bytes);
        watch(page, path, version);
        return { path, text: decodeText(bytes), version, isReadOnly: isBundled(path) || !isAllowed(path, 'write') };
      },
      'graph.save'({ path, text, version }, { page }) {
        const outcome = save(resolve(folder, path), text, version);
        if (outcome.saved) watch(page, outcome.path, outcome.version);
        return outcome;
      },
      'graph.watch'({ path: given }, { page }) {
        const path = resolve(folder, given);
        const version = presentVersion(path);
        watch(page, path, version);
        return { version };
      },
    },
  };
}

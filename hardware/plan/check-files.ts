import { accessSync, constants, lstatSync, statfsSync, type Stats, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { errorCode, fileError, messageOf } from '../../engine/errors.js';
import { isEmptySidecar } from '../../engine/files/acquired.js';
import { allowed } from '../../engine/files/confine.js';
import { formatBytes } from '../../engine/text/bytes.js';
import { displayPath } from '../../engine/text/paths.js';
import { filesOfStack } from './destinations.js';

const HEADROOM = 1.1;

/** The nearest thing above a path that exists. */
function nearestAbove(path: string): { folder: string; stats?: Stats } {
  const folder = dirname(path);
  try {
    const stats = statSync(folder, { throwIfNoEntry: false });
    if (stats) return { folder, stats };
  } catch {
    // A part of it is a file, or is closed to us; looking at the path itself says which.
  }
  return folder === path ? { folder } : nearestAbove(folder);
}

/** What stands in the way of a stack at this path. */
export function obstacleAt(path: string, mayOverwrite: boolean): string | undefined {
  for (const file of filesOfStack(path)) {
    try {
      // A link that leads nowhere is in the way too.
      if (lstatSync(allowed(file, 'write'), { throwIfNoEntry: false }) && !mayOverwrite && !isEmptySidecar(file))
        return `${displayPath(file)} exists; choose another path or name, or replace it with --overwrite-acquired`;
    } catch (error) {
      if (errorCode(error) !== 'ENOTDIR') return messageOf(fileError(error, 'write', file));
    }
  }
  const { folder, stats } = nearestAbove(path);
  return stats?.isDirectory() === false ? `${displayPath(folder)} is a file, not a folder; check the path` : undefined;
}

/** Why these stacks cannot be written, if they cannot: each disk must have room for its share and a tenth more. */
export function diskFaults(stacks: readonly { readonly path: string; readonly bytes: number }[]): string[] {
  const folders = new Map<string, ReturnType<typeof nearestAbove>>();
  const disks = new Map<number | undefined, { folders: Set<string>; bytes: number }>();
  for (const { path, bytes } of stacks) {
    const above = folders.get(dirname(path)) ?? nearestAbove(path);
    folders.set(dirname(path), above);
    if (above.stats?.isDirectory() === false) continue;
    const disk = disks.get(above.stats?.dev) ?? { folders: new Set(), bytes: 0 };
    disks.set(above.stats?.dev, { folders: disk.folders.add(above.folder), bytes: disk.bytes + bytes });
  }
  return [...disks.values()].flatMap(({ folders, bytes }) => {
    let folder = '';
    try {
      for (folder of folders) accessSync(folder, constants.W_OK);
      const { bavail, bsize } = statfsSync(folder);
      if (!(bavail * bsize < HEADROOM * bytes)) return [];
      const [needed, free] = [HEADROOM * bytes, bavail * bsize].map(formatBytes);
      return `${needed} are needed, with a tenth to spare, but the disk of ${displayPath(folder)} has ${free} free; free some space, or write to another disk`;
    } catch (error) {
      return messageOf(fileError(error, 'write', folder));
    }
  });
}

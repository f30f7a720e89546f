/** The files of a folder, and the lines that their names imply. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { allowed } from '../../engine/files/confine.js';
import { isFolder } from '../../engine/files/pattern.js';
import { naturalOrder } from '../../engine/text/natural-order.js';
import type { Line } from './scan.js';
import { about } from './text.js';

/** The paths of the files, or the folders, whose names match, in natural order. */
export function entriesIn(folder: string, pattern: Pick<RegExp, 'test'>, kind: 'file' | 'folder' = 'file'): string[] {
  return about(folder, () => readdirSync(allowed(folder)))
    .filter((name) => !name.startsWith('.') && pattern.test(name))
    .sort(naturalOrder)
    .map((name) => join(folder, name))
    .filter((path) => isFolder(path) === (kind === 'folder'));
}

/** The file at a path below a folder, in any letter case. */
export function fileBelow(folder: string, ...names: string[]): string | undefined {
  const [name, ...rest] = names;
  const [found] = entriesIn(
    folder,
    { test: (own) => own.toLowerCase() === name.toLowerCase() },
    rest.length > 0 ? 'folder' : 'file',
  );
  return found && rest.length > 0 ? fileBelow(found, ...rest) : found;
}

/** Lines in natural order, with a missing one in each gap if their names are a numbered series. */
export function withGaps(lines: readonly Line[]): Line[] {
  const parts = lines.map(({ name }) => /^(.*?)(\d+)(\D*)$/.exec(name)?.slice(1) ?? []);
  if (parts.some((part) => part.length === 0)) return [...lines];
  const numbered = lines.map((line, i) => ({ ...line, number: Number(parts[i][1]) }));
  const gaps = numbered.map(({ number }, i) => (i === 0 ? 0 : Math.max(0, number - numbered[i - 1].number - 1)));
  const frames = new Set(parts.map(([before, , after]) => `${before}/${after}`.toLowerCase()));
  if (frames.size > 1 || !(2 * gaps.reduce((sum, gap) => sum + gap, 0) <= lines.length)) return numbered;
  return numbered.flatMap((line, i) => {
    const [before, digits, after] = parts[Math.max(i - 1, 0)];
    const absent = Array.from({ length: gaps[i] }, (_, k) => `${line.number - gaps[i] + k}`);
    return [...absent.map((number) => ({ name: before + number.padStart(digits.length, '0') + after })), line];
  });
}

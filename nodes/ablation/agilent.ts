/** A batch of MassHunter: a folder for each line, in the order of its log. */
import { basename, join } from 'node:path';
import { ScopeflowError } from '../../engine/errors.js';
import { FileSource } from '../../engine/formats/bytes/source.js';
import { descendantsOf, readXml } from '../../engine/formats/xml.js';
import { binaryFilesOf, parseBinary, textOf } from './agilent-binary.js';
import { entriesIn, fileBelow, withGaps } from './folder.js';
import { readerOf } from './line-file.js';
import type { Line, Scan } from './scan.js';
import { about, findRow, namesIn, rowsFrom, textIn } from './text.js';

type Entry = readonly [result: string, path: string];

const entriesOfXml = (file: string): Entry[] =>
  descendantsOf(readXml(new FileSource(file)), 'BatchLogInfo').map((entry) => [
    textOf(entry, 'AcqResult'),
    textOf(entry, 'DataFileName'),
  ]);

function entriesOfCsv(file: string): Entry[] {
  const bytes = textIn(file);
  const header = findRow(bytes, (text) => /Acquisition Result/i.test(text));
  const rows = header && rowsFrom(bytes, header);
  const names = rows ? namesIn(rows).map((name) => name.toLowerCase()) : [];
  const [result, path] = ['acquisition result', 'file name'].map((name) => names.indexOf(name));
  if (!rows || result < 0 || path < 0)
    throw new ScopeflowError(
      'it lacks the column "Acquisition Result" or "File Name"; copy it again, or remove it to take the lines by name',
    );
  const entries: Entry[] = [];
  while (rows.next()) entries.push([rows.text(result), rows.text(path)]);
  return entries;
}

export const lineFoldersIn = (batch: string): string[] => entriesIn(batch, /\.d$/i, 'folder');

/** The lines in order, each with its folder as `file` if that exists. */
function linesOf(batch: string): Line[] {
  const folders = lineFoldersIn(batch).map((file) => ({ name: basename(file), file }));
  const xml = fileBelow(batch, 'Method', 'BatchLog.xml');
  const log = xml ?? fileBelow(batch, 'BatchLog.csv');
  if (!log) return withGaps(folders);
  const logged = new Map<string, string>();
  for (const [result, path] of about(log, () => (xml ? entriesOfXml : entriesOfCsv)(log))) {
    const name = path.split(/[\\/]/).findLast(Boolean);
    if (result.toLowerCase() !== 'pass' || !name) continue;
    logged.delete(name.toLowerCase());
    logged.set(name.toLowerCase(), name);
  }
  const present = new Map(folders.map((line) => [line.name.toLowerCase(), line]));
  return [...logged].map(([key, name]) => present.get(key) ?? { name });
}

export function openAgilent(batch: string, route: 'any' | 'csv'): Scan {
  const found = linesOf(batch).map(({ name, file }) => ({
    name,
    binary: file && route === 'any' ? binaryFilesOf(file) : undefined,
    csv: file && fileBelow(file, name.replace(/\.d$/i, '.csv')),
  }));
  const isBinary = found.every(({ binary, csv }) => binary ?? !csv);
  const lines = found.map(({ name, binary, csv }): Line => {
    if (isBinary && binary) return { name, file: join(batch, name), read: (work) => work.compute(parseBinary, binary) };
    return csv ? { name, file: csv, read: readerOf(csv, 'agilent') } : { name };
  });
  return { lines };
}

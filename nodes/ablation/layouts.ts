/** The layouts in which instruments and programs save a scan, in the order in which they are tried. */
import { basename } from 'node:path';
import type { Work } from '../../engine/compute/work.js';
import { fileError, ScopeflowError } from '../../engine/errors.js';
import { FileSource } from '../../engine/formats/bytes/source.js';
import { lineFoldersIn, openAgilent } from './agilent.js';
import { entriesIn, fileBelow, withGaps } from './folder.js';
import { openGrid } from './grid.js';
import { HEADERS, type LineLayout, readerOf } from './line-file.js';
import { openPew } from './pew.js';
import type { Line, Scan, Settings } from './scan.js';
import { about, findRow, numberFrom, textIn, textRows } from './text.js';
import { mainRunsIn, openThermo, type Signal } from './thermo.js';

const STAMP = /\d{4}\.\d\d\.\d\d-\d\dh\d\dm\d\ds/i;

const NAMES = {
  perkinelmer: /\.xl$/i,
  nu: /^line_\d+\.csv$/i,
  'thermo-ldr': /_ldr_\d+\.csv$/i,
  tofwerk: new RegExp(`${STAMP.source}.*\\.csv$`, 'i'),
  lines: /\.csv$/i,
} satisfies Partial<Record<LineLayout, RegExp>>;

const FILE_FORMATS = ['pew', 'thermo', 'text'] as const;
const LINE_FORMATS = Object.keys(NAMES) as (keyof typeof NAMES)[];
export const FORMATS = ['auto', 'agilent', 'agilent-csv', ...LINE_FORMATS, ...FILE_FORMATS] as const;
type Format = (typeof FORMATS)[number];

function layoutOf(folder: string): Format {
  if (lineFoldersIn(folder).length > 0) return 'agilent';
  const fits = (layout: keyof typeof NAMES): boolean =>
    entriesIn(folder, NAMES[layout]).some((file) => layout !== 'nu' || findRow(textIn(file), HEADERS.nu[1]));
  return LINE_FORMATS.find(fits) ?? 'lines';
}

/** PerkinElmer's parameters.conf, which has millimetres. */
function settingsIn(file: string): Settings {
  const pairs = Array.from(textRows(textIn(file)), ({ text }) => text.split('=').map((part) => part.trim()));
  const setting = (key: string, factor: number): number | undefined => {
    const value = pairs.findLast(([name]) => name === key)?.[1];
    return value ? factor * numberFrom(value, key) : undefined;
  };
  const [speed, spotSize] = [setting('ablation.speed', 1000), setting('space.interval', 1000)];
  return { speed, spotSize, scanTime: setting('acquisition.time', 1) };
}

function openLines(folder: string, layout: keyof typeof NAMES): Scan {
  const lines = entriesIn(folder, NAMES[layout]).map((file): Line => ({
    name: basename(file),
    file,
    read: readerOf(file, layout),
  }));
  if (layout === 'tofwerk') {
    const stampOf = ({ name }: Line): number => Number(STAMP.exec(name)?.[0].replace(/\D/g, ''));
    return { lines: lines.sort((a, b) => stampOf(a) - stampOf(b)) };
  }
  const conf = layout === 'perkinelmer' ? fileBelow(folder, 'parameters.conf') : undefined;
  const settings = conf ? about(conf, () => settingsIn(conf)) : {};
  return { lines: withGaps(lines), settings, hasSpots: layout === 'nu' };
}

async function open(path: string, given: Format, signal: Signal, work: Work): Promise<Scan & { format: string }> {
  const { isFolder, size } = new FileSource(path);
  if (given !== 'auto' && isFolder === FILE_FORMATS.some((format) => format === given)) {
    const [is, wanted] = isFolder ? ['folder', 'file'] : ['file', 'folder'];
    throw new ScopeflowError(`no lines found: it is a ${is}, but ${given} is a ${wanted}; check "path" and "format"`);
  }
  const format = given !== 'auto' ? given : isFolder ? layoutOf(path) : /\.npz$/i.test(path) ? 'pew' : given;
  if (format === 'agilent' || format === 'agilent-csv')
    return { format: 'agilent', ...openAgilent(path, format === 'agilent' ? 'any' : 'csv') };
  if (format === 'pew') return { format, ...(await openPew(path, work)) };
  if (format !== 'auto' && format !== 'thermo' && format !== 'text') return { format, ...openLines(path, format) };
  work.checkMemory(4 * size, 'an export of all lines, which is read whole,', 'export a file for each line');
  const bytes = textIn(path);
  return format === 'thermo' || (format === 'auto' && mainRunsIn(bytes))
    ? { format: 'thermo', ...openThermo(bytes, signal) }
    : { format: 'text', ...openGrid(path, bytes) };
}

/** Finds the lines of a folder or a file. Those that have files of their own are not read yet. */
export const openScan: typeof open = (path, format, signal, work) =>
  work
    .timed(() => open(path, format, signal, work))
    .catch((error: unknown) => {
      throw fileError(error, 'read', path);
    });

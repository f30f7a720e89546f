import { defineKernel } from '../../engine/compute/kernel.js';
import { FileSource } from '../../engine/formats/bytes/source.js';
import { corrupt, truncated } from '../../engine/formats/refusals.js';
import { distinctNames } from '../../engine/formats/tables/columns.js';
import { childOf, descendantsOf, readXml, type XmlElement } from '../../engine/formats/xml.js';
import { entriesIn, fileBelow } from './folder.js';
import type { Trace } from './scan.js';
import { about, bytesIn, numberFrom } from './text.js';

const [SCAN_MARK, PROFILE_MARK] = [257, 258];
/** In MSScan.bin: where the offset of the records stands, their size, and where two fields lie in each. */
const [START_AT, RECORD, MINUTES_AT, POSITION_AT] = [88, 136, 12, 76];

interface Files {
  readonly masses: string;
  readonly additions?: string;
  readonly scan: string;
  readonly profile: string;
}

export const textOf = (parent: XmlElement | undefined, name: string): string =>
  childOf(parent, name)?.text.trim() ?? '';

/** Those of a line's folder, if it has them all. */
export function binaryFilesOf(folder: string): Files | undefined {
  const [data] = entriesIn(folder, /^AcqData$/i, 'folder');
  if (!data) return undefined;
  const [masses, scan, profile] = ['MSTS_XSpecific.xml', 'MSScan.bin', 'MSProfile.bin'].map((name) =>
    fileBelow(data, name),
  );
  if (!masses || !scan || !profile) return undefined;
  return { masses, scan, profile, additions: fileBelow(folder, 'MSTS_XAddition.xml') };
}

/** What follows each channel's element in its name, by its index from 1. */
function massesIn(file: string): Map<number, string> {
  const root = readXml(new FileSource(file));
  const isTandem = descendantsOf(root, 'ScanType').some(({ text }) => text.trim() === 'MS_MS');
  return new Map(
    descendantsOf(root, 'MSTS_XAddition_IndexedMasses').map((mass) => [
      Number(textOf(mass, 'Index')),
      textOf(mass, 'PrecursorIonMZ') + (isTandem ? `->${textOf(mass, 'ProductIonMZ')}` : ''),
    ]),
  );
}

function channelsOf({ masses, additions }: Files): { name: string; seconds: number }[] {
  const added = additions ? about(additions, () => massesIn(additions)) : undefined;
  return about(masses, () => {
    const elements = descendantsOf(readXml(new FileSource(masses)), 'Masses');
    if (elements.length === 0) throw corrupt('it lists no masses');
    return elements.map((mass, index) => {
      const seconds = numberFrom(textOf(mass, 'AccumulationTime'), 'AccumulationTime');
      if (!(seconds > 0)) throw corrupt(`it gives an AccumulationTime of ${seconds}`);
      return { name: textOf(mass, 'Name') + (added?.get(index + 1) ?? textOf(mass, 'Mass')), seconds };
    });
  });
}

function marked(file: string, mark: number, least: number): Buffer {
  const bytes = bytesIn(file);
  if (bytes.length < least) throw truncated(`it has only ${bytes.length} bytes`, file);
  if (bytes.readInt32LE(0) !== mark) throw corrupt(`its mark is ${bytes.readInt32LE(0)}, not ${mark}`, file);
  return bytes;
}

/** Counts per second. */
export const parseBinary = defineKernel(
  import.meta.url,
  'parseAgilentBinary',
  (files: Files): Trace => {
    const channels = channelsOf(files);
    const [scan, profile] = [marked(files.scan, SCAN_MARK, START_AT + 4), marked(files.profile, PROFILE_MARK, 4)];
    const start = scan.readInt32LE(START_AT);
    if (start < START_AT + 4) throw corrupt(`its records are said to start at byte ${start}`, files.scan);
    const count = (scan.length - start) / RECORD;
    if (count < 0 || !Number.isInteger(count)) throw truncated('it ends within a record', files.scan);
    const [times, n] = [new Float64Array(count), channels.length];
    const values = channels.map(() => new Float64Array(count));
    for (let i = 0, record = start; i < count; i++, record += RECORD) {
      times[i] = 60 * scan.readDoubleLE(record + MINUTES_AT);
      const at = Number(scan.readBigInt64LE(record + POSITION_AT)) + 4 * n;
      if (at < 4 * n) throw corrupt(`sample ${i + 1} has a negative position`, files.scan);
      if (at + 8 * n > profile.length) throw truncated(`it ends before sample ${i + 1} of ${count}`, files.profile);
      for (let c = 0; c < n; c++) values[c][i] = profile.readDoubleLE(at + 8 * c) / channels[c].seconds;
    }
    return { names: distinctNames(channels.map(({ name }) => name)), values, times };
  },
  { slow: true },
);

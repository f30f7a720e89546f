import { resolve } from 'node:path';
import {
  byteSize,
  channelNames,
  type Description,
  formatShape,
  type Micrometres,
  summaryOf,
} from '../../../engine/data/description.js';
import { openFile } from '../../../engine/formats/read.js';
import { type SeriesSurvey, survey } from '../../../engine/formats/survey.js';
import { formatBytes } from '../../../engine/text/bytes.js';
import { displayPath } from '../../../engine/text/paths.js';
import { listOf, quote } from '../../../engine/text/suggest.js';
import { aligned, print, printJson, say } from '../report.js';

const MOST_SERIES = 20;
const MOST_FIELDS = 20;
const LONGEST_VALUE = 100;

const rounded = (value: number): number => Number(value.toPrecision(7));

function lengthsInWords(lengths: Micrometres): string {
  const known = Object.entries(lengths).flatMap(([axis, length]) =>
    length === null ? [] : `${axis} ${rounded(length)}`,
  );
  return known.length > 0 ? `${known.join(', ')} µm` : '';
}

function originRows({ acquisition = {} }: Description): string[][] {
  const { date, objective, experimenter, plate, well } = acquisition;
  const words = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(' ');
  const { Model, NominalMagnification, LensNA, Immersion } = objective?.properties ?? {};
  return [
    ['acquired', date ?? ''],
    [
      'objective',
      words(Model, NominalMagnification && `${Number(NominalMagnification)}×`, LensNA && `NA ${LensNA}`, Immersion),
    ],
    ['experimenter', words(experimenter?.FirstName, experimenter?.LastName) || words(experimenter?.UserName)],
    ['well', well ? words(plate?.Name, `row ${well.Row}, column ${well.Column}`) : ''],
  ];
}

function inWords({ name, series, description, damage }: SeriesSurvey, index: number): string {
  const { shape, dtype, kind, pixelSize, timeStep, position, metadata } = description;
  const pairs = Object.entries(metadata).map(([key, value]) => `${key}: ${value}`.replace(/\s+/g, ' '));
  const shown = pairs
    .slice(0, MOST_FIELDS)
    .map((pair) => (pair.length > LONGEST_VALUE ? `${pair.slice(0, LONGEST_VALUE)}…` : pair));
  if (pairs.length > MOST_FIELDS) shown.push(`… and ${pairs.length - MOST_FIELDS} more; --json gives all`);
  const rows = [
    [
      'shape',
      `${formatShape(shape)}, ${dtype}${kind === 'intensity' ? '' : ` (${kind})`}, ${formatBytes(byteSize(description))}`,
    ],
    ['pixel size', lengthsInWords(pixelSize) || 'unknown'],
    ['time step', timeStep === null ? (shape.t > 1 ? 'unknown' : '') : `${rounded(timeStep)} s`],
    ['position', lengthsInWords(position)],
    ['channels', listOf(channelNames(description))],
    ['levels', series.levels > 1 ? String(series.levels) : ''],
    ...originRows(description),
    ...shown.map((pair, place) => [place === 0 ? 'metadata' : '', pair]),
    ['incomplete', damage ?? ''],
  ];
  return `series ${index} ${quote(name)}\n${aligned(
    rows.filter(([, value]) => value),
    '  ',
  )}`;
}

export default async function info(path: string, { json }: { json?: boolean }): Promise<void> {
  const file = await openFile(resolve(path), {}, (message) => say(`warning: ${message}`));
  const surveys = await survey(file);
  if (json) {
    const series = surveys.map(({ name, series: { levels }, description, damage }) => {
      const { metadata, ...summary } = summaryOf(description);
      return { name, ...summary, levels, metadata, ...(damage !== undefined && { incomplete: true }) };
    });
    return printJson({ format: file.format, series });
  }
  const rest =
    surveys.length > MOST_SERIES ? [`… and ${surveys.length - MOST_SERIES} more series; --json gives all`] : [];
  const heading = `${displayPath(file.path)}: ${file.format}, ${surveys.length} series`;
  print([heading, ...surveys.slice(0, MOST_SERIES).map(inWords), ...rest].join('\n\n'));
}

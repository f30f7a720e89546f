import { extname, resolve } from 'node:path';
import {
  byteSize,
  channelNames,
  type Description,
  formatShape,
  type Micrometres,
  summaryOf,
} from '../../../engine/data/description.js';
import { rowCount } from '../../../engine/data/table.js';
import { ScopeflowError } from '../../../engine/errors.js';
import { FileSource } from '../../../engine/formats/bytes/source.js';
import { openFile } from '../../../engine/formats/read.js';
import { formatOf, probeOf } from '../../../engine/formats/recognise.js';
import { type SeriesSurvey, survey } from '../../../engine/formats/survey.js';
import { isTableFile, readTable } from '../../../engine/formats/tables/index.js';
import { provenanceOf } from '../../../engine/provenance/find.js';
import { formatBytes } from '../../../engine/text/bytes.js';
import { displayPath } from '../../../engine/text/paths.js';
import { listOf, quote } from '../../../engine/text/suggest.js';
import { provenanceInWords } from '../provenance.js';
import { aligned, print, printJson, say } from '../report.js';
import { counted } from '../summary.js';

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

interface Described {
  readonly json: object;
  readonly paragraphs: string[];
}

async function describeImage(path: string): Promise<Described> {
  const file = await openFile(path, {}, (message) => say(`warning: ${message}`));
  const surveys = await survey(file);
  const series = surveys.map(({ name, series: { levels }, description, damage }) => {
    const { metadata, ...summary } = summaryOf(description);
    return { name, ...summary, levels, metadata, ...(damage !== undefined && { incomplete: true }) };
  });
  const rest =
    surveys.length > MOST_SERIES ? [`… and ${surveys.length - MOST_SERIES} more series; --json gives all`] : [];
  const heading = `${displayPath(file.path)}: ${file.format}, ${surveys.length} series`;
  return {
    json: { format: file.format, series },
    paragraphs: [heading, ...surveys.slice(0, MOST_SERIES).map(inWords), ...rest],
  };
}

async function describeTable(path: string, format: string): Promise<Described> {
  const warn = (message: string): void => say(`warning: ${message}`);
  const table = await readTable(path, {}, { signal: new AbortController().signal, warn, checkMemory: () => {} });
  const columns = table.columns.map(({ name, unit }) => ({ name, unit }));
  const names = columns.map(({ name, unit }) => (unit ? `${name} (${unit})` : name)).join(', ');
  return {
    json: { format, rows: rowCount(table), columns },
    paragraphs: [`${displayPath(path)}: ${format}, ${counted(rowCount(table), 'row')}\n  columns  ${names}`],
  };
}

/** An image is told by its content, whatever its name. */
async function describe(path: string): Promise<Described> {
  const extension = extname(path).slice(1).toLowerCase();
  if (formatOf(probeOf(new FileSource(path)))) return describeImage(path);
  if (extension === 'svg') return { json: { format: 'svg' }, paragraphs: [`${displayPath(path)}: svg, a figure`] };
  return isTableFile(path) ? describeTable(path, extension) : describeImage(path);
}

export default async function info(name: string, { json, graph }: { json?: boolean; graph?: boolean }): Promise<void> {
  const path = resolve(name);
  if (graph) {
    const text = provenanceOf(path)?.graph;
    if (text === undefined)
      throw new ScopeflowError('neither it nor a record beside it holds a graph; check that scopeflow wrote it', {
        file: path,
      });
    return print(text.trimEnd());
  }
  const described = await describe(path);
  const provenance = provenanceOf(path);
  if (json) return printJson({ ...described.json, provenance });
  print([...described.paragraphs, ...(provenance ? [provenanceInWords(provenance)] : [])].join('\n\n'));
}

import { AXES, channelNames, type Micrometres } from '../data/description.js';
import type { Column, Table } from '../data/table.js';
import type { ImageFile } from './format.js';
import type { SeriesSurvey } from './survey.js';
import type { XmlElement } from './xml.js';

const LEFT_OUT = ['BinData', 'TiffData', 'Plane'];

function numbers<Row>(
  rows: readonly Row[],
  name: string,
  of: (row: Row, index: number) => number | null | undefined,
  unit?: string,
): Column {
  return { name, unit, values: Float64Array.from(rows, (row, index) => of(row, index) ?? NaN) };
}

const texts = <Row>(rows: readonly Row[], name: string, of: (row: Row) => string | undefined): Column => ({
  name,
  values: rows.map((row) => of(row) ?? ''),
});

const lengths = <Row>(rows: readonly Row[], prefix: string, of: (row: Row) => Micrometres): Column[] =>
  (['x', 'y', 'z'] as const).map((axis) => numbers(rows, `${prefix}${axis}_um`, (row) => of(row)[axis], 'µm'));

export function seriesTable(format: string, rows: readonly SeriesSurvey[]): Table {
  const columns = [
    numbers(rows, 'series', (_, index) => index),
    texts(rows, 'name', ({ name }) => name),
    texts(rows, 'format', () => format),
    ...AXES.map((axis) => numbers(rows, `size_${axis}`, ({ description }) => description.shape[axis])),
    texts(rows, 'dtype', ({ description }) => description.dtype),
    numbers(rows, 'levels', ({ series }) => series.levels),
    ...lengths(rows, 'pixel_', ({ description }) => description.pixelSize),
    numbers(rows, 'time_step_s', ({ description }) => description.timeStep, 's'),
    ...lengths(rows, '', ({ description }) => description.position),
  ];
  return { columns };
}

export function channelTable(surveys: readonly SeriesSurvey[]): Table {
  const rows = surveys.flatMap(({ description }, series) =>
    channelNames(description).map((name, c) => ({ ...description.channels[c], series, c, name })),
  );
  const columns = [
    ...(['series', 'c'] as const).map((name) => numbers(rows, name, (row) => row[name])),
    ...(['name', 'fluor'] as const).map((name) => texts(rows, name, (row) => row[name])),
    ...(['excitation', 'emission'] as const).map((name) => numbers(rows, `${name}_nm`, (row) => row[name], 'nm')),
  ];
  return { columns };
}

export function planeTable(file: ImageFile): Table {
  const rows = file.series.flatMap((each, series) => each.planes?.().map((note) => ({ ...note, series })) ?? []);
  const columns = [
    ...(['series', 't', 'c', 'z'] as const).map((name) => numbers(rows, name, (row) => row[name])),
    ...(['time', 'exposure'] as const).map((name) => numbers(rows, `${name}_s`, (row) => row[name], 's')),
    ...lengths(rows, '', ({ position }) => position),
  ];
  return { columns };
}

function* fieldsBelow(parent: XmlElement, path: string): Generator<readonly [key: string, value: string]> {
  const counts = new Map<string, number>();
  for (const element of parent.children.filter(({ name }) => !LEFT_OUT.includes(name))) {
    const index = counts.get(element.name) ?? 0;
    const key = `${path}${element.name}[${index}]`;
    counts.set(element.name, index + 1);
    for (const [name, value = ''] of Object.entries(element.attributes))
      if (!/^xmlns(:|$)/.test(name)) yield [`${key}@${name.slice(name.indexOf(':') + 1)}`, value];
    if (element.text.trim()) yield [key, element.text.trim()];
    yield* fieldsBelow(element, `${key}/`);
  }
}

export function fieldTable({ ome }: ImageFile): Table {
  const rows = ome ? [...fieldsBelow(ome, '')] : [];
  return { columns: [texts(rows, 'key', ([key]) => key), texts(rows, 'value', ([, value]) => value)] };
}

import { Block } from '../../engine/compute/block.js';
import { giveWay } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import { describe } from '../../engine/data/description.js';
import type { Figure } from '../../engine/data/figure.js';
import { type Image, planeByPlane } from '../../engine/data/image.js';
import { rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { figureOf } from '../../engine/figure/sheet.js';
import { percentileInPlace } from '../../engine/math/order-statistics.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, list, number } from '../../engine/node/params.js';
import { imageOf } from '../../engine/pixels/memory.js';
import { listOf } from '../../engine/text/suggest.js';
import { Traces } from './loci.js';

const MOST_BARCODES = 4096;
const CHANNELS = ['distance', 'contact', 'count'] as const;

/** Each is square and symmetric. */
type Matrices = Record<(typeof CHANNELS)[number], Float64Array>;

async function matricesOf(traces: Traces, statistic: string, contactDistance: number, work: Work): Promise<Matrices> {
  const size = traces.barcodes.length;
  const [distance, contact, count] = [NaN, NaN, 0].map((value) => new Float64Array(size * size).fill(value));
  let a = 0;
  for (const lists of traces.rows()) {
    lists.forEach((values, k) => {
      const [upper, lower] = [a * size + a + 1 + k, (a + 1 + k) * size + a];
      count[upper] = count[lower] = values.length;
      contact[upper] = contact[lower] = values.filter((value) => value < contactDistance).length / values.length;
      distance[upper] = distance[lower] =
        statistic === 'mean'
          ? values.reduce((sum, value) => sum + value, 0) / values.length
          : percentileInPlace(values, 50);
    });
    a++;
    await giveWay();
    work.signal.throwIfAborted();
  }
  return { distance, contact, count };
}

function upperTriangle(matrices: Matrices, barcodes: readonly number[]): Table {
  const size = barcodes.length;
  const column = (valueAt: (a: number, b: number) => number): Float64Array => {
    const values = new Float64Array((size * (size - 1)) / 2);
    for (let a = 0, row = 0; a < size; a++) for (let b = a + 1; b < size; b++) values[row++] = valueAt(a, b);
    return values;
  };
  const cells = (matrix: Float64Array): Float64Array => column((a, b) => matrix[a * size + b]);
  return {
    columns: [
      { name: 'barcode_a', values: column((a) => barcodes[a]) },
      { name: 'barcode_b', values: column((_, b) => barcodes[b]) },
      { name: 'count', values: cells(matrices.count) },
      { name: 'distance', unit: 'µm', values: cells(matrices.distance) },
      { name: 'contact', values: cells(matrices.contact) },
    ],
  };
}

const noImage = (lacking: string, port: string): ScopeflowError =>
  new ScopeflowError(
    `there are no ${lacking}, so the output "${port}" would have no pixels; use "table", or find out why no trace was built`,
  );

const labelling = (barcodes: readonly number[]): Record<string, string> => ({ barcodes: barcodes.join(' ') });

function asImage(matrices: Matrices, barcodes: readonly number[]): Image {
  const size = barcodes.length;
  if (size === 0) throw noImage('barcodes', 'image');
  const samples = new Float32Array(CHANNELS.length * size * size);
  CHANNELS.forEach((name, c) => samples.set(matrices[name], c * size * size));
  const shape = { c: CHANNELS.length, y: size, x: size };
  const channels = CHANNELS.map((name) => ({ name }));
  return imageOf(describe({ shape, dtype: 'float32', channels, metadata: labelling(barcodes) }), samples);
}

/** Each trace's matrix is made when it is read: all of them could be far larger than the table. */
function singleMatrices(traces: Traces): Image {
  const { barcodes, loci } = traces;
  if (barcodes.length === 0 || loci.length === 0)
    throw noImage(barcodes.length === 0 ? 'barcodes' : 'traces', 'single');
  const shape = { z: loci.length, y: barcodes.length, x: barcodes.length };
  const description = describe({ shape, dtype: 'float32', metadata: labelling(barcodes) });
  return {
    description,
    reading: planeByPlane(description.shape),
    read({ z, y, x, height, width }) {
      const block = Block.of('float32', width, height);
      block.data.fill(NaN);
      const across = loci[z].filter(({ place }) => place >= x && place < x + width);
      for (const a of loci[z].filter(({ place }) => place >= y && place < y + height))
        for (const b of across) if (a !== b) block.data[(a.place - y) * width + b.place - x] = traces.between(a, b);
      return Promise.resolve(block);
    },
  };
}

async function heatMap(cells: Float64Array, barcodes: readonly number[], title: string): Promise<Figure> {
  const { matrixPanel } = await import('../../engine/figure/matrix.js');
  const side = { label: 'barcode', names: barcodes.map(String) };
  return figureOf([matrixPanel({ cells, rows: side, columns: side, label: 'distance (µm)', title })], { name: title });
}

export const distances = defineNode({
  type: 'traces.distances',
  summary: 'Measures the distance between each two barcodes, in every trace and over all of them.',
  help: `The table needs \`trace\`, \`barcode\`, \`y_um\` and \`x_um\`, and may have \`z_um\`; rows with NaN there are left out. Traces
that differ in \`roi\` are different traces. \`count\` is the number of traces that give a distance for two barcodes, and
\`contact\` the share of those in which it is below \`contactDistance\`.

The images list their barcodes in the metadata, under \`barcodes\`. Set that parameter to give several experiments the same rows
and columns: a barcode without a spot then stays in its place, empty, and a warning names it. There may be ${MOST_BARCODES} barcodes.`,
  inputs: { table: 'table' },
  outputs: {
    table: { type: 'table', help: 'A row for each two barcodes: barcode_a, barcode_b, count, distance, contact' },
    image: { type: 'image', help: 'The symmetric matrix, with the channels distance, contact and count' },
    single: { type: 'image', help: "Each trace's own distances, along Z in order of first appearance" },
    figure: { type: 'figure', help: 'A heat map of distance' },
  },
  params: {
    barcodes: list('integer', {
      maxItems: MOST_BARCODES,
      help: 'The rows and columns of the matrix; by default those present, rising',
    }),
    duplicates: choice(['min', 'mean'], {
      default: 'min',
      help: 'Over the pairs of spots with the same two barcodes in a trace',
    }),
    maxDistance: number({ exclusiveMinimum: 0, unit: 'µm', help: 'Only pairs of spots that are closer are used' }),
    statistic: choice(['median', 'mean'], { default: 'median', help: 'Over the traces' }),
    contactDistance: number({ default: 0.25, minimum: 0, unit: 'µm', help: 'Barcodes that are closer are in contact' }),
  },
  check({ barcodes }) {
    const twice = barcodes?.find((barcode, place) => barcodes.indexOf(barcode) < place);
    if (twice !== undefined) throw new ScopeflowError(`barcodes lists ${twice} twice; list each once`);
  },
  async run({ table }, { barcodes: listed, statistic, contactDistance, ...pairing }, work) {
    const traces = new Traces(table, listed, pairing);
    const { barcodes, loci } = traces;
    if (barcodes.length > MOST_BARCODES) {
      throw new ScopeflowError(
        `column "barcode" has ${barcodes.length} different values, over the limit of ${MOST_BARCODES}; choose some with barcodes`,
      );
    }
    if (loci.length === 0 && rowCount(table) > 0)
      work.warn('every row lacks a trace, a barcode or a coordinate; for 2-D traces, leave z_um out with table.select');
    const seen = new Set(loci.flatMap((own) => own.map(({ place }) => place)));
    const lacking = barcodes.filter((_, place) => !seen.has(place));
    if (lacking.length > 0)
      work.warn(`no trace has barcode ${listOf(lacking.map(String))}; check that no cycle is missing`);

    const matrices = await matricesOf(traces, statistic, contactDistance, work);
    const title = `${statistic === 'mean' ? 'Mean' : 'Median'} distance in ${loci.length} trace${loci.length === 1 ? '' : 's'}`;
    return {
      table: upperTriangle(matrices, barcodes),
      image: () => asImage(matrices, barcodes),
      single: () => singleMatrices(traces),
      figure: () => heatMap(matrices.distance, barcodes, title),
    };
  },
});

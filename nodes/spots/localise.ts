import { indices, mapAtOnce } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import type { Shape } from '../../engine/data/description.js';
import { bytesOf } from '../../engine/data/dtype.js';
import type { Image, Plane } from '../../engine/data/image.js';
import { type Column, findColumn, numbersOf, rowCount } from '../../engine/data/table.js';
import { FWHM_PER_SIGMA } from '../../engine/math/peaks.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, integer } from '../../engine/node/params.js';
import { partOf } from '../../engine/pixels/parts.js';
import { pass } from '../../engine/pixels/sweep.js';
import { numbersOr, rowsWhere, withColumns, withRows } from '../../engine/tables/edit.js';
import { fitSpots, type Model, RESULTS, type Start } from './gaussian-fit.js';
import { indexAlong, rowsByVolume } from './places.js';
import { WIDTHS } from './widths.js';
import { readWindows, volumeOf } from './windows.js';

/** The windows that are read together, and the fits that a thread takes at a time. */
const [BATCH_BYTES, FITS] = [16e6, 128];
const UNITS: Readonly<Record<string, string>> = { z: 'px', y: 'px', x: 'px', sigma: 'px', sigma_z: 'px' };

interface Batch {
  readonly volume: Plane;
  readonly rows: readonly number[];
}

/** Nothing if the spot lies outside the image. */
function startAt(z: number, y: number, x: number, shape: Shape, { radius, radiusZ }: Model): Start | undefined {
  const reach = (length: number, coordinate: number, by: number): [first: number, count: number] => {
    const index = indexAlong(length, coordinate);
    const first = Math.max(index - by, 0);
    return [first, index < 0 ? 0 : Math.min(index + by + 1, length) - first];
  };
  const [plane, depth] = Number.isNaN(z) ? [0, shape.z] : reach(shape.z, z, radiusZ);
  const [[top, height], [left, width]] = [reach(shape.y, y, radius), reach(shape.x, x, radius)];
  const box = { z: plane, y: top, x: left, depth, height, width };
  return volumeOf(box) > 0 ? { z, y, x, box } : undefined;
}

async function fitBatch(volume: Image, starts: Start[], model: Model, work: Work): Promise<Float64Array> {
  const read = await readWindows(
    volume,
    starts.map(({ box }) => box),
    work,
  );
  using samples = read.samples;
  const results = new Float64Array(starts.length * RESULTS.length);
  await mapAtOnce(indices(Math.ceil(starts.length / FITS)), work, async (lot) => {
    const some = <T>(all: T[]): T[] => all.slice(lot * FITS, (lot + 1) * FITS);
    const found = await work.compute(fitSpots, { samples, offsets: some(read.offsets), starts: some(starts), model });
    results.set(found, lot * FITS * RESULTS.length);
  });
  return results;
}

export const localise = defineNode({
  type: 'spots.localise',
  summary: 'Refines the positions of spots by fitting a Gaussian, in 3-D for a stack.',
  help: `Minimises, over the finite pixels of a window around each spot in its row's (t, c) volume, the sum of squares of

    image − background − amplitude·exp(−((Y − y)² + (X − x)²)/(2·sigma²) − (Z − z)²/(2·sigma_z²))

by Levenberg and Marquardt's method, to 0.001 px. Give it the image as recorded, or less its background, but not smoothed.
\`residual\` is the root mean square of what is left, and \`sigma_z\` is NaN for a single plane. Other columns are passed on;
\`z_um\`, \`y_um\` and \`x_um\` follow the new position if the image is calibrated.

A fit **fails** if the spot is NaN or outside the image, the window is constant or has no more pixels than unknowns, 100
iterations do not converge, the amplitude is not positive, the centre leaves the window, or a σ exceeds the window's full
length, 2·radius + 1. Such a row keeps its position, and has NaN results and \`fitted\` 0.`,
  inputs: { table: { type: 'table', help: 'With y and x, and perhaps t, c and z' }, image: 'image' },
  outputs: {
    table: { type: 'table', help: 'With new positions, and amplitude, background, sigma, sigma_z, residual, fitted' },
  },
  params: {
    ...WIDTHS,
    fitWidth: boolean({
      default: true,
      help: 'Without it the widths stay as given, which is steadier for faint spots',
    }),
    radius: integer({ minimum: 1, unit: 'px', help: 'How far the window reaches; by default fwhm, rounded up' }),
    radiusZ: integer({ minimum: 1, unit: 'planes', help: 'The same along Z; by default fwhmZ, rounded up' }),
    startZ: choice(['table', 'brightest'], {
      default: 'table',
      help: 'brightest starts in the plane where the window has the highest sum, as is done wherever z is missing',
    }),
    failed: choice(['keep', 'drop'], { default: 'keep', help: 'What becomes of rows whose fit fails' }),
  },
  async run({ table, image }, { fwhm, fwhmZ, fitWidth, startZ, failed, ...given }, work) {
    const { shape, dtype, pixelSize } = image.description;
    const { radius = Math.ceil(fwhm), radiusZ = Math.ceil(fwhmZ) } = given;
    const isDeep = shape.z > 1;
    const model = { isDeep, sigma: fwhm / FWHM_PER_SIGMA, sigmaZ: fwhmZ / FWHM_PER_SIGMA, fitWidth, radius, radiusZ };
    const old = {
      y: numbersOf(table, 'y'),
      x: numbersOf(table, 'x'),
      z: isDeep ? numbersOr(table, 'z', NaN) : undefined,
    };
    const startOf = (row: number): Start | undefined =>
      startAt(!old.z ? 0 : startZ === 'table' ? old.z[row] : NaN, old.y[row], old.x[row], shape, model);

    const area = Math.min(2 * radius + 1, shape.y) * Math.min(2 * radius + 1, shape.x);
    const planes = Math.min(2 * radiusZ + 1, shape.z);
    work.checkMemory(80 * area * planes, "one spot's window", 'lower radius or radiusZ');
    const spansAll = startZ === 'brightest' || old.z?.some(Number.isNaN);
    const windowBytes = area * (spansAll ? shape.z : planes) * bytesOf(dtype);
    const most = Math.ceil(BATCH_BYTES / (windowBytes + 256));
    // Sorted along Y, each batch needs its own few rows of the image.
    const batches = [...rowsByVolume(table, shape).values()].flatMap(({ volume, rows: all }): Batch[] => {
      const rows = all.filter((row) => startOf(row)).sort((a, b) => old.y[a] - old.y[b]);
      return indices(Math.ceil(rows.length / most)).map((k) => ({
        volume,
        rows: rows.slice(k * most, (k + 1) * most),
      }));
    });

    const count = rowCount(table);
    const results = RESULTS.map((name) => ({
      name,
      unit: UNITS[name],
      values: old[name as keyof typeof old]?.slice() ?? new Float64Array(count).fill(NaN),
    }));
    const fitted = new Float64Array(count);
    const size = { count: batches.length, bytes: count * windowBytes, width: work.widthFor(2 * BATCH_BYTES) };
    await pass(batches, size, work, async ({ volume, rows }, inner) => {
      const found = await fitBatch(partOf(image, volume, 'volume'), rows.map(startOf) as Start[], model, inner);
      rows.forEach((row, spot) => {
        if (Number.isNaN(found[spot * RESULTS.length])) return;
        results.forEach(({ values }, k) => (values[row] = found[spot * RESULTS.length + k]));
        fitted[row] = 1;
      });
    });

    const columns = results.slice(isDeep ? 0 : 1);
    const inMicrometres = columns.flatMap(({ name, values }): Column | [] => {
      const scale = pixelSize[name as keyof typeof pixelSize];
      const isHeld = scale && findColumn(table, `${name}_um`);
      return isHeld ? { name: `${name}_um`, unit: 'µm', values: values.map((value) => value * scale) } : [];
    });
    const all = withColumns(table, [...columns, ...inMicrometres, { name: 'fitted', values: fitted }]);
    return {
      table:
        failed === 'keep'
          ? all
          : withRows(
              all,
              rowsWhere(all, (row) => fitted[row] === 1),
            ),
    };
  },
});

import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { filesBelow, folderWith, ROOT } from '../support/folders.js';
import { run } from '../support/graphs.js';
import { simulateHim } from '../support/him.js';
import { largestError } from '../support/images.js';

const folder = folderWith();
const BARCODES = [27, 3, 10];
const SMALL_PICTURES = Object.fromEntries(
  ['Focus', 'DapiDrift', 'Nuclei', 'Drift', 'Blocks', 'Spots'].map((stage) => [`check${stage}.width`, 64]),
);
const him = (input: string) =>
  run(readFileSync(join(ROOT, 'graphs/him.yaml'), 'utf8'), {
    folder,
    set: {
      input: join(folder, input),
      out: join(folder, `${input}-out`),
      'drift.blockSize': 48,
      'local.blockSize': 48,
      ...SMALL_PICTURES,
    },
  });
const saved = async (name: string) =>
  (
    await run(
      { nodes: { table: { type: 'table.read', with: { path: `raw-out/${name}` } } }, outputs: { table: 'table' } },
      { folder },
    )
  ).outputs.table[0].value;
let truth;
let warnings;

beforeAll(async () => {
  truth = await simulateHim(folder, { barcodes: BARCODES, rois: ['001', '005'], shape: { z: 14, y: 100, x: 144 } });
  ({ warnings } = await him('raw'));
}, 240_000);

describe('the him graph', () => {
  it('recovers the drift of every cycle', async () => {
    const [shifts, blocks] = [await saved('shifts.csv'), await saved('block-shifts.csv')];
    const wanted = (table, axis: number) =>
      table.cycle.map((cycle, row) => truth.shifts[`RT${cycle} ${String(table.roi[row]).padStart(3, '0')}`][axis]);
    expect(shifts.cycle).toHaveLength(6);
    // Beads that leave a block as small as these pull its shift a little towards 0.
    expect(largestError(shifts.dy, wanted(shifts, 1))).toBeLessThan(0.2);
    expect(largestError(shifts.dx, wanted(shifts, 2))).toBeLessThan(0.2);
    expect(largestError(blocks.dz, wanted(blocks, 0))).toBeLessThan(0.15);
    expect(warnings).toEqual([]);
  });

  it('recovers the median distances to 15 nm, from every chromosome', async () => {
    const table = await saved('distances.csv');
    const wanted = table.barcode_a.map((a, row) => {
      const [one, other] = [a, table.barcode_b[row]].map((barcode) => BARCODES.indexOf(barcode));
      const apart = truth.traces
        .map((trace) =>
          Math.hypot(...[0.25, 0.1, 0.1].map((size, axis) => size * (trace[one][axis] - trace[other][axis]))),
        )
        .sort((p, q) => p - q);
      return (apart[5] + apart[6]) / 2;
    });
    expect(table).toMatchObject({ barcode_a: [3, 3, 10], barcode_b: [10, 27, 27], count: [12, 12, 12] });
    expect(largestError(table.distance, wanted)).toBeLessThan(0.015);
  });

  it("writes pyHiM's trace table, and a picture of each stage", async () => {
    const traces = await saved('Trace_3D_barcode.ecsv');
    expect([new Set(traces.Trace_ID).size, new Set(traces['ROI #'])]).toEqual([12, new Set([1, 5])]);
    const ofCycles = [10, 27, 3].flatMap((cycle) =>
      ['blocks', 'drift', 'spots'].map((stage) => `RT${cycle}-${stage}.png`),
    );
    expect(filesBelow(join(folder, 'raw-out/checks/005')).filter((file) => file.endsWith('.png'))).toEqual([
      'DAPI-drift.png',
      'DAPI-focus.png',
      ...ofCycles,
      'nuclei.png',
    ]);
  });

  it.each([
    ['RT3_005_ROI_converted_decon_ch00', /cycle=3, roi=005 has no partner/],
    ['RT10_001_ROI_converted_decon_ch01', /cycle=10, roi=001 has no partner/],
    ['DAPI_005_ROI_converted_decon_ch00', /roi=005 has no partner/],
  ])('names the gap before it writes anything, if %s is missing', async (name, message) => {
    cpSync(join(folder, 'raw'), join(folder, name), { recursive: true });
    rmSync(join(folder, name, `scan_001_${name}.tif`));
    await expect(him(name)).rejects.toThrow(message);
    expect(filesBelow(folder).filter((file) => file.startsWith(`${name}-out`))).toEqual([]);
  });
});

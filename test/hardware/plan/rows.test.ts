import { resolve } from 'node:path';
import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { completeRows } from '../../../hardware/plan/complete.js';
import { keysOfPlan, pathsOfPlan } from '../../../hardware/plan/destinations.js';
import { type DraftRow, planeAt, targetAt } from '../../../hardware/plan/row.js';
import { planRows, planTable } from '../../../hardware/plan/table.js';
import { table } from '../../support/graphs.js';
import { rigWith } from '../../support/rigs.js';

const DEFAULTS = { laser: '488 nm', intensity: 10, filter: 'Empty', zoom: '1x', side: 'left', exposure: 0.02 } as const;
const rowsOf = (...drafts: DraftRow[]) =>
  completeRows(
    drafts.map((draft) => ({ z_start: 0, z_end: 10, z_step: 5, ...draft })),
    DEFAULTS,
  );

it('counts planes with halves to even, whatever the signs', () => {
  const rows = rowsOf(...[25, 35, -106, 0].map((z_end) => ({ z_end, z_step: -10, planes: 99 })), { z_step: 0 });
  expect(rows.map(({ planes }) => planes)).toEqual([3, 5, 12, 1, 0]);
  expect(rows[0].z_step).toBe(10);
});

it('moves the focus in step with z, also past the end, and lets no rounding show', () => {
  const [down, fine] = rowsOf(
    { z_start: 106, z_end: 0, z_step: 10, f_start: 0, f_end: 53 },
    { z_end: 0.3, z_step: 0.1 },
  );
  expect(planeAt(down, 11)).toEqual({ x: NaN, y: NaN, z: -4, f: 55, rot: NaN });
  expect(planeAt(fine, 3).z).toBe(0.3);
});

it('leaves out of a move the axes that stay, and those that the rig lacks', async () => {
  const rig = await rigWith((rig) => delete rig.axes.rot);
  expect(targetAt(rig, rowsOf({ x_pos: 7, rot: 0 })[0], 1)).toEqual({ x: 7, z: 5 });
});

it('numbers tiles, names channels and builds names that any disk takes', () => {
  const rows = rowsOf(
    { x_pos: 1, filter: '405/488', rot: -45.9, prefix: 'Maus ä' },
    { x_pos: 2, laser: '561 nm', side: 'Both' },
    { x_pos: 1, rot: -45.9, side: 'right' },
  );
  expect(rows.map(({ tile, channel, name }) => [tile, channel, name])).toEqual([
    [0, '488 nm 405/488', 'Maus___Mag1x_Tile0_Ch488_Flt405_488_Sh0_Rot-45'],
    [1, '561 nm', 'Mag1x_Tile1_Ch561_FltEmpty_Sh2_Rot0'],
    [0, '488 nm Empty', 'Mag1x_Tile0_Ch488_FltEmpty_Sh1_Rot-45'],
  ]);
});

it('keeps the tile numbers of a plan to which rows were added', () => {
  expect(rowsOf({ x_pos: 9 }, { x_pos: 1, tile: 4 }, { x_pos: 1 }).map(({ tile }) => tile)).toEqual([5, 4, 4]);
});

it('adds the key repeat only where rows agree in all the others', () => {
  expect(keysOfPlan(rowsOf({}, { t: 1 })).keys[1]).toEqual({ t: '1', tile: '0', channel: '488 nm', side: 'left' });
  const rows = rowsOf({}, { side: 'right' }, { intensity: 50, name: 'b' });
  expect(keysOfPlan(rows).keys.map(({ repeat }) => repeat)).toEqual(['0', '0', '1']);
  expect(pathsOfPlan(rows, resolve('no/{side}/{name}_{repeat}.raw'))(2)).toBe(resolve('no/left/b_1.raw'));
});

it('takes column names as people type them, and refuses two that mean the same', () => {
  const typed = { 'Z start': [0], 'z-end': [4], Z_STEP: [2] };
  expect(planRows(table(typed), DEFAULTS)[0].planes).toBe(3);
  expect(() => planRows(table({ ...typed, z_start: [1] }), DEFAULTS)).toThrow(/"Z start" and "z_start" are both/);
});

it('gives the same rows again from the table of any plan', () => {
  const number = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.constant(NaN));
  const name = fc.constantFrom('', 'a', '488 nm');
  const draft = fc.record(
    { x_pos: number, z_end: number, z_step: number, f_start: number, tile: number, laser: name, filter: name, name },
    { requiredKeys: [] },
  );
  const property = fc.property(fc.array(draft, { maxLength: 5 }), (drafts) => {
    expect(planRows(planTable(rowsOf(...drafts)), DEFAULTS)).toEqual(rowsOf(...drafts));
  });
  fc.assert(property, { seed: 4, numRuns: 60 });
});

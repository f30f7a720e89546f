import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { readRig } from '../../../hardware/rig/read.js';
import { pulse, ramp, sawtooth, square, sweepLength } from '../../../hardware/waveforms/shapes.js';
import { sweepOf, waveformsOf } from '../../../hardware/waveforms/sweep.js';
import { rigWith } from '../../support/rigs.js';

const TEN = { sampleRate: 10, duration: 1 };
const SETTINGS = {
  ...({ laser: '561 nm', intensity: 40, zoom: '2x', side: 'right' } as const),
  ...{ etl_l_offset: 2, etl_l_amplitude: 1, etl_r_offset: 4.7, etl_r_amplitude: 0.3 },
};
const rangeOf = (volts: Float64Array) => [Math.min(...volts), Math.max(...volts)];

it('draws each shape as worked out by hand', () => {
  const swing = { amplitude: 2, offset: 1 };
  expect([...ramp(TEN, { ...swing, delay: 10, rise: 40, fall: 20 })]).toEqual([-1, -1, 0, 1, 2, 3, 1, -1, -1, -1]);
  expect([...pulse(TEN, { ...swing, delay: 25, width: 30 })]).toEqual([1, 1, 2, 2, 2, 1, 1, 1, 1, 1]);
  const period = { ...swing, frequency: 1.25, duty: 50, phase: -90 };
  expect([...sawtooth(TEN, period)]).toEqual([1, 0, -1, 0, 1, 2, 3, 2, 1, 0]);
  expect([...square(TEN, period)]).toEqual([-1, -1, 3, 3, 3, 3, -1, -1, -1, -1]);
});

it('loses no sample to rounding', () => {
  expect(sweepLength({ sampleRate: 100_000, duration: 0.073 })).toBe(7300);
});

it('keeps a sawtooth within its swing at any duty and phase', () => {
  const [duty, phase] = [fc.integer({ min: 0, max: 100 }), fc.double({ min: -720, max: 720, noNaN: true })];
  const property = fc.property(duty, phase, (duty, phase) =>
    sawtooth(TEN, { amplitude: 1, offset: 0, frequency: 3, duty, phase }).every((volts) => Math.abs(volts) <= 1),
  );
  fc.assert(property, { seed: 3, numRuns: 200, examples: [[100, -1e-20]] });
});

it('moves the side in use, rests the other, and drives one laser', async () => {
  const channels = sweepOf(await readRig(undefined), SETTINGS);
  expect(Object.fromEntries(channels.map(({ name, volts }) => [name, rangeOf(volts)]))).toEqual({
    galvo_left: [0, 0],
    galvo_right: [expect.closeTo(-1.25, 2), expect.closeTo(1.25, 2)],
    etl_left: [2, 2],
    etl_right: [4.4, 5],
    '405 nm': [0, 0],
    '488 nm': [0, 0],
    '561 nm': [0, 2],
    '638 nm': [0, 0],
    camera: [0, 5],
  });
});

it('ends with the laser at 0 V even if it shines throughout', async () => {
  const rig = await rigWith((rig) => (rig.sweep.laser = { delay: 0, width: 100 }));
  expect([...sweepOf(rig, SETTINGS)[6].volts.slice(-2)]).toEqual([2, 0]);
});

it('gives a card its analog lines, and the pulses in seconds', async () => {
  const rig = await rigWith((rig) => (rig.sweep.stage = { line: '/Dev1/ctr1' }));
  const frozen = { ...SETTINGS, galvo: { right: { amplitude: 0, offset: 1 } } };
  const { analog, pulses } = waveformsOf(rig, frozen, { stepsStage: true });
  expect(analog.map(({ line }) => line)).toEqual([0, 1, 2, 3, 4, 5, 6, 7].map((line) => `Dev1/ao${line}`));
  expect(rangeOf(analog[1].volts)).toEqual([1, 1]);
  expect(pulses).toEqual([
    { line: '/Dev1/ctr0', delay: 0.02, width: 0.002 },
    { line: '/Dev1/ctr1', delay: 0.185, width: 0.002 },
  ]);
  expect(waveformsOf(rig, SETTINGS).pulses).toHaveLength(1);
});

it.each([
  [{ etl_r_amplitude: 0.301 }, /etl_right would get a voltage of 5.001 V/],
  [{ etl_l_offset: NaN }, /etl_left would get a voltage of NaN/],
  [{ galvo: { left: { offset: -6 } } }, /galvo_left would get a voltage of -6 V/],
  [{ intensity: 101 }, /volt/],
  [{ laser: '514 nm' }, /no laser "514 nm"; choose from 405 nm/],
])('refuses %j, and clips nothing', async (change, message) => {
  const rig = await readRig(undefined);
  expect(() => waveformsOf(rig, { ...SETTINGS, ...change })).toThrow(message);
});

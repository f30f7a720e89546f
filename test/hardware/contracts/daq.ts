import { setTimeout as delay } from 'node:timers/promises';
import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import type { Daq, Waveforms } from '../../../hardware/devices/daq.js';

export interface DaqBench {
  /** Named "unit". It plays in real time. */
  daq: Daq;
  /** What its outputs really did, found without the driver. `pulses` has the counter of each. */
  truth: () => { lines: Record<string, number>; volts: Record<string, number>; pulses: string[] };
  /** Runs after the card is closed. */
  end?: () => unknown;
}

export const [ENABLE, SHUTTER] = ['Dev1/port0/line2', 'Dev1/port0/line0'];
export const LASER = { line: 'Dev1/ao4', min: 0, max: 5 };
const GALVO = { line: 'Dev1/ao0', min: -5, max: 5 };

export const SWEEP: Waveforms = {
  sampleRate: 1000,
  analog: [
    { ...GALVO, volts: Float64Array.of(-2, 0, 2, -1.5) },
    { ...LASER, volts: Float64Array.of(0, 3, 3, 0) },
  ],
  pulses: [{ line: 'Dev1/ctr0', delay: 0.001, width: 0.002 }],
  trigger: { out: 'Dev1/port0/line6', in: '/Dev1/PFI0' },
};
/** It outlasts any test. */
export const ENDLESS = { ...SWEEP, sampleRate: 0.001 };

/** What every card does, whatever drives it. */
export function daqContract(name: string, start: () => Promise<DaqBench>) {
  describe(`${name} as a DAQ card`, () => {
    let bench: DaqBench;
    let daq: Daq;
    beforeEach(async () => void ({ daq } = bench = await start()));
    afterEach(async () => {
      await daq.close();
      await bench.end?.();
    });
    const setLines = (levels) => daq.setLines(new Map(Object.entries(levels)));

    it('says what it is, and drives nothing on opening', () => {
      expect(daq.identity).toMatch(/\w/);
      expect(bench.truth()).toEqual({ lines: {}, volts: {}, pulses: [] });
    });

    it('sets the lines that it is given, and leaves the others', async () => {
      await setLines({ [ENABLE]: true, [SHUTTER]: true });
      await setLines({ [ENABLE]: false });
      await daq.setVolts([
        { ...LASER, volts: 2.5 },
        { ...GALVO, volts: -1 },
      ]);
      await daq.setVolts([{ ...LASER, volts: 0 }]);
      expect(bench.truth()).toEqual({
        lines: { [ENABLE]: 0, [SHUTTER]: 1 },
        volts: { [LASER.line]: 0, [GALVO.line]: -1 },
        pulses: [],
      });
    });

    it.each([SWEEP.trigger, undefined])(
      'plays only when asked, to the end each time, with trigger %j',
      async (trigger) => {
        await daq.load({ ...SWEEP, trigger });
        expect([bench.truth().volts, bench.truth().pulses]).toEqual([{}, []]);
        for (const times of [1, 2, 3]) {
          await daq.play();
          expect(bench.truth().volts).toEqual({ [GALVO.line]: -1.5, [LASER.line]: 0 });
          expect(bench.truth().pulses).toEqual(Array(times).fill('Dev1/ctr0'));
        }
      },
    );

    it('plays the waveforms that were loaded last, even of one sample', async () => {
      await daq.load(SWEEP);
      await daq.load({ sampleRate: 1000, analog: [{ ...GALVO, volts: Float64Array.of(4) }], pulses: [] });
      await daq.play();
      expect([bench.truth().volts, bench.truth().pulses]).toEqual([{ [GALVO.line]: 4 }, []]);
    });

    it('holds no steady volts while waveforms are loaded, and plays none after they are unloaded', async () => {
      await daq.unload();
      await daq.load(SWEEP);
      await expect(daq.setVolts([{ ...LASER, volts: 1 }])).rejects.toThrow(/"unit".*reserved/);
      await daq.unload();
      await daq.unload();
      await expect(daq.play()).rejects.toThrow(/"unit".*no waveforms/);
      await daq.setVolts([{ ...LASER, volts: 1 }]);
      expect(bench.truth().volts).toEqual({ [LASER.line]: 1 });
    });

    it('switches a laser off in the middle of a sweep, and goes dark after an abort', async () => {
      await setLines({ [ENABLE]: true });
      await daq.load(ENDLESS);
      const stopper = new AbortController();
      const playing = daq.play(stopper.signal);
      while (bench.truth().pulses.length === 0) await delay(2);
      await setLines({ [ENABLE]: false });
      expect([bench.truth().lines[ENABLE], bench.truth().volts[LASER.line]]).toEqual([0, 3]);
      stopper.abort(new Error('enough'));
      await expect(playing).rejects.toThrow('enough');
      await daq.unload();
      await daq.setVolts([{ ...LASER, volts: 0 }]);
      expect(bench.truth().volts[LASER.line]).toBe(0);
    });

    it('does not start once it is aborted', async () => {
      await daq.load(SWEEP);
      await expect(daq.play(AbortSignal.abort(new Error('enough')))).rejects.toThrow('enough');
      expect(bench.truth().pulses).toEqual([]);
    });

    it('closes twice with waveforms loaded, and then refuses', async () => {
      await daq.load(SWEEP);
      await daq.close();
      await daq.close();
      await expect(setLines({ [ENABLE]: true })).rejects.toThrow(/"unit".*closed/);
      expect(bench.truth().lines[ENABLE]).toBeUndefined();
    });
  });
}

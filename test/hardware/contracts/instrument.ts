import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import type { Instrument } from '../../../hardware/devices/instrument.js';

export interface InstrumentBench {
  /** Named "unit". It echoes what it is sent. */
  instrument: Instrument;
  /** Runs after the instrument is closed. */
  end?: () => unknown;
}

/** What every instrument does, whatever drives it. */
export function instrumentContract(name: string, start: () => Promise<InstrumentBench>) {
  describe(`${name} as an instrument`, () => {
    let bench: InstrumentBench;
    let instrument: Instrument;
    beforeEach(async () => void ({ instrument } = bench = await start()));
    afterEach(async () => {
      await instrument.close();
      await bench.end?.();
    });
    const read = (count, wanted = {}, signal?) =>
      instrument.read({ terminator: '\n', count, timeout: 60, ...wanted }, signal);
    const texts = async (count, wanted = {}) => (await read(count, wanted)).map(({ text }) => text);

    it('keeps every line until it is read, in order and with its time', async () => {
      expect(instrument.identity).toMatch(/\w/);
      await instrument.write('one\n\n21.5 °C, 3 µm\n');
      await instrument.write('four\n');
      expect(await texts(1)).toEqual(['one']);
      const lines = await read(3);
      expect(lines.map(({ text }) => text)).toEqual(['', '21.5 °C, 3 µm', 'four']);
      expect(lines[0].time).toBeGreaterThanOrEqual(0);
      expect(lines[2].time).toBeGreaterThanOrEqual(lines[0].time);
    });

    it('ends lines at the terminator of each read, however they were sent', async () => {
      for (const piece of ['a\nb<', '>c', ';']) await instrument.write(piece);
      expect(await texts(1, { terminator: '<>' })).toEqual(['a\nb']);
      expect(await texts(1, { terminator: ';' })).toEqual(['c']);
    });

    it('drops the CR before a closing LF', async () => {
      await instrument.write('21.5\r\n');
      expect(await texts(1)).toEqual(['21.5']);
    });

    it('times out on too few lines, and loses none', async () => {
      await instrument.write('one\ntw');
      await expect(read(2, { timeout: 0.01 })).rejects.toThrow(/"unit".*timeout/);
      await instrument.write('o\n');
      expect(await texts(2)).toEqual(['one', 'two']);
    });

    it('gives up a read that is aborted, and loses nothing', async () => {
      await instrument.write('one\n');
      await expect(read(1, {}, AbortSignal.abort(new Error('enough')))).rejects.toThrow('enough');
      expect(await texts(1)).toEqual(['one']);
    });

    it('closes twice, and then refuses', async () => {
      await instrument.close();
      await instrument.close();
      await expect(instrument.write('late\n')).rejects.toThrow(/"unit"/);
    });
  });
}

import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import type { Selector } from '../../../hardware/devices/selector.js';

export interface SelectorBench {
  /** Named "unit", with the positions "first" and "second". */
  selector: Selector;
  /** Where the device really stands, found without the driver. */
  truth: () => string | undefined;
  /** Runs after the selector is closed. */
  end?: () => unknown;
}

/** What every wheel and zoom does, whatever drives it. */
export function selectorContract(name: string, start: () => Promise<SelectorBench>) {
  describe(`${name} as a wheel or a zoom`, () => {
    let bench: SelectorBench;
    let selector: Selector;
    beforeEach(async () => void ({ selector } = bench = await start()));
    afterEach(async () => {
      await selector.close();
      await bench.end?.();
    });
    const expectAt = async (place) => expect([bench.truth(), await selector.selected()]).toEqual([place, place]);

    it('says what it is, and does not guess where it is', async () => {
      expect(selector.identity).toMatch(/\w/);
      expect([undefined, bench.truth()]).toContain(await selector.selected());
    });

    it('has arrived when it resolves, also where it already was', async () => {
      for (const place of ['second', 'first', 'first', 'second']) {
        await selector.select(place);
        await expectAt(place);
      }
    });

    it.each(['third', 'constructor', 'first\r'])('refuses the name %j, and stays', async (place) => {
      await selector.select('second');
      await expect(selector.select(place)).rejects.toThrow(JSON.stringify(place));
      await expectAt('second');
    });

    it('does not start once it is aborted', async () => {
      await selector.select('second');
      await expect(selector.select('first', AbortSignal.abort(new Error('enough')))).rejects.toThrow('enough');
      await expectAt('second');
    });

    it('closes twice without moving, and then refuses', async () => {
      await selector.select('second');
      await selector.close();
      await selector.close();
      await expect(selector.select('first')).rejects.toThrow(/"unit"/);
      expect(bench.truth()).toBe('second');
    });
  });
}

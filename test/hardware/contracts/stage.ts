import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import type { Stage } from '../../../hardware/devices/stage.js';

export interface StageBench {
  /** Named "unit", with the axes x, z, f and rot, and without y. */
  stage: Stage;
  /** Gives it one TTL pulse. Only for a stage that can step. */
  pulse?: () => unknown;
  /** Runs after the stage is closed. */
  end?: () => unknown;
}

/** What every stage does, whatever drives it. */
export function stageContract(name: string, start: () => Promise<StageBench>, { steps = false } = {}) {
  describe(`${name} as a stage`, () => {
    let bench: StageBench;
    let stage: Stage;
    beforeEach(async () => void ({ stage } = bench = await start()));
    afterEach(async () => {
      await stage.close();
      await bench.end?.();
    });

    const PLACE = { x: 120.5, z: -40, f: 300, rot: 22.5 };
    async function goTo(target) {
      await stage.moveTo(target);
      await stage.wait();
    }
    async function expectAt(place) {
      const near = Object.entries(place).map(([axis, value]) => [axis, expect.closeTo(value as number, 3)]);
      expect(await stage.position()).toEqual(Object.fromEntries(near));
    }

    it('says what it is, and is idle on opening', async () => {
      expect(stage.identity).toMatch(/\w/);
      expect(stage.stepping !== undefined).toBe(steps);
      const before = await stage.position();
      await stage.wait();
      await expectAt(before);
    });

    it('goes to a place in µm and degrees, also to 0, and leaves the other axes', async () => {
      await goTo(PLACE);
      await expectAt(PLACE);
      await goTo({ x: 0 });
      await goTo({});
      await expectAt({ ...PLACE, x: 0 });
    });

    it('adds up relative moves', async () => {
      await goTo(PLACE);
      for (let count = 0; count < 2; count++) {
        await stage.moveBy({ z: 2.5, f: -10 });
        await stage.wait();
      }
      await expectAt({ ...PLACE, z: -35, f: 280 });
    });

    it('counts from the place where an axis was zeroed', async () => {
      await goTo(PLACE);
      await stage.zero(['x', 'f']);
      await expectAt({ ...PLACE, x: 0, f: 0 });
      await goTo({ x: 5 });
      await expectAt({ ...PLACE, x: 5, f: 0 });
    });

    it('stops short, and moves again afterwards', async () => {
      await stage.stop();
      await stage.moveTo({ x: 20000 });
      await stage.stop();
      await stage.wait();
      expect((await stage.position()).x).toBeLessThan(20000);
      await goTo(PLACE);
      await expectAt(PLACE);
    });

    it('stops when a wait is aborted', async () => {
      await stage.moveTo({ x: 20000 });
      await expect(stage.wait(AbortSignal.abort(new Error('enough')))).rejects.toThrow('enough');
      await stage.wait();
      expect((await stage.position()).x).toBeLessThan(20000);
    });

    it.each([{ x: 5, y: 5 }, { x: 5, z: NaN }, { x: Infinity }])('refuses %p whole', async (target) => {
      await goTo(PLACE);
      await expect(stage.moveTo(target)).rejects.toThrow(/"unit"/);
      await expect(stage.moveBy(target)).rejects.toThrow(/"unit"/);
      await stage.wait();
      await expectAt(PLACE);
    });

    it('answers questions that are asked at once', async () => {
      await goTo(PLACE);
      await Promise.all([expectAt(PLACE), stage.wait(), expectAt(PLACE)]);
    });

    it('closes twice, and then refuses', async () => {
      await stage.close();
      await stage.close();
      await expect(stage.position()).rejects.toThrow(/"unit"/);
      await expect(stage.moveTo({ x: 1 })).rejects.toThrow(/"unit"/);
    });

    if (!steps) return;

    it('takes a step on each pulse, and no other move, until stepping is stopped', async () => {
      await stage.stepping.stop();
      await stage.moveBy({ x: 7 });
      await stage.wait();
      await goTo(PLACE);
      await stage.stepping.start({ z: 5, f: -0.5 });
      await expectAt(PLACE);
      await expect(stage.moveTo({ x: 1 })).rejects.toThrow(/step/);
      for (let count = 0; count < 3; count++) await bench.pulse();
      await stage.wait();
      await stage.stepping.stop();
      await bench.pulse();
      await goTo({ rot: 1 });
      await expectAt({ ...PLACE, z: -25, f: 298.5, rot: 1 });
    });
  });
}

import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import type { Camera, CameraSetup } from '../../../hardware/devices/camera.js';

export interface CameraBench {
  /** Named "unit", with a sensor of at least 64 × 48 pixels. */
  camera: Camera;
  /** An edge on its trigger input. */
  pulse: () => unknown;
  /** Runs after the camera is closed. */
  end?: () => unknown;
}

export interface CameraTrouble {
  /** The frame with this number, from 0, goes missing on its way. */
  drop?: number;
  /** No frame is meant to come, so the time-out may be short. */
  isSilent?: boolean;
}

export const SETUP: CameraSetup = { width: 64, height: 48, binning: 1, exposure: 0.02, trigger: 'external' };

/** What every camera does, whatever drives it. Each test also fails if a block is left unreleased. */
export function cameraContract(name: string, start: (trouble: CameraTrouble) => Promise<CameraBench>) {
  describe(`${name} as a camera`, () => {
    let bench: CameraBench;
    let camera: Camera;
    const connect = async (trouble = {}) => void ({ camera } = bench = await start(trouble));
    afterEach(async () => {
      await camera.close();
      await bench.end?.();
    });

    async function take(signal?: AbortSignal) {
      using frame = await camera.next(SETUP.exposure, signal);
      return { width: frame.width, height: frame.height, dtype: frame.dtype, pixels: Array.from(frame.data) };
    }

    describe('that works', () => {
      beforeEach(() => connect());

      it.each([1, 2, 4] as const)('gives frames of the size that it reads back, with binning %i', async (binning) => {
        const size = { width: 64 / binning, height: 48 / binning };
        expect(camera.identity).toMatch(/\w/);
        const readout = await camera.arm({ ...SETUP, binning });
        expect([readout, readout.lineTime]).toMatchObject([{ ...size, exposure: 0.02 }, undefined]);
        bench.pulse();
        expect(await take()).toMatchObject({ ...size, dtype: 'uint16' });
      });

      it('reads back a line time near the one that was asked for', async () => {
        expect((await camera.arm({ ...SETUP, lineTime: 7.2e-5 })).lineTime).toBeCloseTo(7.2e-5, 5);
      });

      it('keeps the frames of pulses that came before it was asked, each in a block of its own', async () => {
        await camera.arm(SETUP);
        bench.pulse();
        using first = await camera.next(SETUP.exposure);
        const pixels = Array.from(first.data);
        for (let round = 0; round < 8; round++) {
          for (let pulse = 0; pulse < 5; pulse++) bench.pulse();
          for (let frame = 0; frame < 5; frame++) expect((await take()).pixels).not.toEqual(pixels);
        }
        expect(Array.from(first.data)).toEqual(pixels);
      });

      it('runs freely without pulses', async () => {
        await camera.arm({ ...SETUP, trigger: 'internal' });
        expect((await take()).pixels).not.toEqual((await take()).pixels);
      });

      it('stops waiting when it is aborted, and still gives the frame that comes later', async () => {
        await camera.arm(SETUP);
        const stopper = new AbortController();
        const waiting = take(stopper.signal);
        stopper.abort(new Error('enough'));
        await expect(waiting).rejects.toThrow('enough');
        bench.pulse();
        expect((await take()).width).toBe(64);
      });

      it('gives no frame unless it is armed, and may be disarmed at any time', async () => {
        await camera.disarm();
        await expect(take()).rejects.toThrow(/"unit".*not armed/);
        await camera.arm(SETUP);
        bench.pulse();
        await camera.disarm();
        await camera.disarm();
        await expect(take()).rejects.toThrow(/"unit".*not armed/);
      });

      it('closes twice while it is armed, and then refuses', async () => {
        await camera.arm(SETUP);
        await camera.close();
        await camera.close();
        await expect(camera.arm(SETUP)).rejects.toThrow(/"unit".*closed/);
      });
    });

    it('discards stale frames when it is armed again, and times out without a pulse', async () => {
      await connect({ isSilent: true });
      await camera.arm(SETUP);
      bench.pulse();
      await take();
      bench.pulse();
      await camera.arm(SETUP);
      await expect(take()).rejects.toThrow(/^device "unit": timeout: frame 0 .*trigger/);
    });

    it('fails at a frame that is lost, and works again once it is armed', async () => {
      await connect({ drop: 2 });
      await camera.arm(SETUP);
      const pulseAndTake = async () => (bench.pulse(), take());
      await pulseAndTake();
      await pulseAndTake();
      await expect(pulseAndTake()).rejects.toThrow(/^device "unit": frame 2.* was lost/);
      await camera.arm(SETUP);
      expect((await pulseAndTake()).width).toBe(64);
    });
  });
}

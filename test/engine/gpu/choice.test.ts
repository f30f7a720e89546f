import { describe, expect, it, jest } from '@jest/globals';
import { Accelerator, type Opener } from '../../../engine/gpu/accelerator.js';
import type { Offer } from '../../../engine/gpu/offer.js';
import { Trial } from '../../../engine/gpu/trial.js';
import { run } from '../../support/graphs.js';

const offerOf = (dtype = 'uint16', y = 2) =>
  ({
    kind: 'bin',
    inputs: [{ dtype }],
    output: { dtype, length: 1e6 },
    factors: { y, x: 2 },
    method: 'mean',
  }) as unknown as Offer;

/** An accelerator for two threads, on a clock that only its stand-in GPU advances. */
function setting(mode: 'auto' | 'on', gpuMs: (offer: Offer) => number, open?: Opener) {
  let now = 0;
  const clock = jest.spyOn(performance, 'now').mockImplementation(() => now);
  const seen = { wishes: [] as boolean[], warnings: [] as string[], closed: 0, calls: '' };
  const backend = {
    compute: async (offer: Offer) => ((now += gpuMs(offer)), (seen.calls += 'g'), true),
    close: () => void seen.closed++,
  };
  const accelerator = new Accelerator(
    mode,
    2,
    (line) => seen.warnings.push(line),
    (wish) => {
      seen.wishes.push(wish.allowSoftware);
      return open?.(wish) ?? Promise.resolve(backend);
    },
  );
  return {
    seen,
    /** Where each of some calls went, that take a thread 100 ms. */
    async calls(count: number, offer = offerOf()) {
      seen.calls = '';
      for (let i = 0; i < count; i++) await accelerator.compute(offer, 'bin', async () => ((seen.calls += 'c'), 100));
      return seen.calls;
    },
    [Symbol.dispose]() {
      accelerator[Symbol.dispose]();
      clock.mockRestore();
    },
  };
}

describe('--gpu auto', () => {
  it('does not look for a GPU in a short run', async () => {
    using auto = setting('auto', () => 1);
    expect(await auto.calls(20)).toBe('c'.repeat(20));
    expect(auto.seen.wishes).toEqual([]);
  });

  it('keeps the GPU for the work that it does faster than all the threads, and only for that', async () => {
    using auto = setting('auto', (offer) => (offer.kind === 'bin' && offer.factors.y === 2 ? 20 : 60));
    expect(await auto.calls(40)).toMatch(/^c{21,23}g+$/);
    expect(await auto.calls(40, offerOf('uint16', 3))).toMatch(/^c{20}g{4}c{16}$/);
    expect(auto.seen.wishes).toEqual([false]);
  });

  it('says nothing when there is no GPU, or no package for it', async () => {
    using auto = setting(
      'auto',
      () => 1,
      () => Promise.reject(new Error('not installed')),
    );
    expect(await auto.calls(30)).toBe('c'.repeat(30));
    expect(auto.seen).toMatchObject({ wishes: [false], warnings: [] });
  });

  it('does not count the compiling against the GPU, and tries one call at a time', () => {
    const trial = new Trial(2);
    trial.noteCpu(100, 1e6);
    for (const ms of [5000, 10, 10, 10]) {
      expect([trial.admit(), trial.admit()]).toEqual([true, false]);
      trial.noteGpu(ms, 1e6);
    }
    expect([trial.admit(), trial.admit()]).toEqual([true, true]);
  });
});

describe('--gpu on', () => {
  it('uses even a slow GPU from the start, but not for float64, and closes it', async () => {
    const on = setting('on', () => 1000);
    expect(await on.calls(2, offerOf('float64'))).toBe('cc');
    expect(await on.calls(9)).toBe('g'.repeat(9));
    on[Symbol.dispose]();
    expect(on.seen).toMatchObject({ wishes: [true], closed: 1 });
  });

  it('says once that there is no adapter', async () => {
    using on = setting(
      'on',
      () => 1,
      async () => undefined,
    );
    expect(await on.calls(3)).toBe('ccc');
    expect(on.seen.warnings).toEqual([expect.stringContaining('no GPU adapter was found')]);
  });
});

it('refuses a mode that it does not know', async () => {
  const graph = { nodes: { one: { type: 'number.math', with: { expression: '1' } } } };
  await expect(run(graph, { gpu: 'yes' as never })).rejects.toThrow('gpu must be auto, on or off, not "yes"');
});

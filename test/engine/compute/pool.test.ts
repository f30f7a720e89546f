import { describe, expect, it } from '@jest/globals';
import { Block } from '../../../engine/compute/block.js';
import { pool } from '../../../engine/compute/pool.js';
import { ScopeflowError } from '../../../engine/errors.js';
import { withWork } from '../../support/graphs.js';
import { double, misbehave } from '../../support/kernels.js';

const doubled = () =>
  withWork(async (work) => {
    using block = Block.from('int16', [1, -2, 3]);
    expect(await work.compute(double, { blocks: [block] })).toBe(1);
    return [...block.data];
  });

describe('the worker pool', () => {
  it("lets a worker write to the caller's blocks", async () => {
    expect(await doubled()).toEqual([2, -4, 6]);
  });

  it('brings back a refusal as a refusal, and a fault as a fault', async () => {
    await expect(withWork((work) => work.compute(misbehave, { how: 'refuse' }))).rejects.toEqual(
      new ScopeflowError('no such thing; try another'),
    );
    await expect(withWork((work) => work.compute(misbehave, { how: 'fault' }))).rejects.not.toBeInstanceOf(
      ScopeflowError,
    );
  });

  it('fails only the task of a worker that dies', async () => {
    const outcomes = await withWork(
      async (work) => {
        using block = Block.from('uint8', [4]);
        return await Promise.allSettled([
          work.compute(misbehave, { how: 'exit' }),
          work.compute(double, { blocks: [block] }),
        ]);
      },
      { threads: 1 },
    );
    expect(outcomes[0].reason.message).toMatch(/worker thread died/);
    expect(outcomes[1]).toEqual({ status: 'fulfilled', value: 1 });
  });

  it('ends kernels that never return once they are cancelled, and goes on working', async () => {
    const stopper = new AbortController();
    const tasks = [0, 1, 2, 3, 4].map(() => pool.run(misbehave, { how: 'spin' }, stopper.signal));
    stopper.abort();
    expect((await Promise.allSettled(tasks)).map(({ reason }) => reason.name)).toEqual(new Array(5).fill('AbortError'));
    expect(await doubled()).toEqual([2, -4, 6]);
  });
});

import { defineKernel } from '../../engine/compute/kernel.js';
import { Block } from '../../engine/compute/block.js';
import { ScopeflowError } from '../../engine/errors.js';

/** Kernels for the tests of the pool. They live here because a worker has to import them. */
export const misbehave = defineKernel(
  import.meta.url,
  'misbehave',
  ({ how }: { how: 'refuse' | 'fault' | 'exit' | 'spin' }) => {
    if (how === 'refuse') throw new ScopeflowError('no such thing; try another');
    if (how === 'fault') throw new TypeError('a bug');
    if (how === 'exit') process.exit(3);
    for (;;);
  },
  { slow: true },
);

export const double = defineKernel(
  import.meta.url,
  'double',
  ({ blocks }: { blocks: Block[] }) => {
    // Large enough that the worker has to grow the shared memory.
    using _scratch = Block.zeros('uint8', 20e6);
    for (const { data } of blocks) data.forEach((value, i) => (data[i] = 2 * value));
    return blocks.length;
  },
  { slow: true },
);

import { afterAll, afterEach, expect } from '@jest/globals';
import fc from 'fast-check';
import { heapInUse } from '../../engine/compute/heap.js';
import { pool } from '../../engine/compute/pool.js';
import { removeFolders } from './folders.js';

fc.configureGlobal({ seed: 20261221, numRuns: 50 });

// Every test doubles as a check that no block was left unreleased.
let leaked = 0;
afterEach(() => {
  const bytes = heapInUse() - leaked;
  leaked += bytes;
  expect({ unreleasedBytes: bytes }).toEqual({ unreleasedBytes: 0 });
});

afterAll(async () => {
  await pool.close();
  removeFolders();
});

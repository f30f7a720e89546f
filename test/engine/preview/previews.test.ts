import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { heapInUse } from '../../../engine/compute/heap.js';
import { ARRAY_OF } from '../../../engine/data/dtype.js';
import { columnsOf } from '../../../engine/data/table.js';
import { defineNode } from '../../../engine/node/define.js';
import { number } from '../../../engine/node/params.js';
import { Previews } from '../../../engine/preview/previews.js';
import { without } from '../../../engine/preview/rectangles.js';
import { runGraph } from '../../../engine/run/run.js';
import { filesBelow, folderWith } from '../../support/folders.js';
import { graphOf, run, runNode } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';

const NEVER = new AbortController().signal;
const ramp = ({ z, y, x }) => 1000 * z + ((7 * x + 13 * y * y) % 251);
const SHAPE = { z: 3, y: 64, x: 80 };

let previews: Previews;
const fresh = (memory = 1e9) => (previews = new Previews({ threads: 1, memory }));

/** A source that notes each region that is read of it, and can be made to wait. */
function watched(shape = SHAPE, wait = async (_: AbortSignal) => {}) {
  const reads = [];
  const own = image(shape, 'uint16', ramp);
  const read = async (region, work) => {
    reads.push(region);
    await wait(work.signal);
    return own.read(region, work);
  };
  const costly = { ...own, reading: { ...own.reading, cheap: false }, read };
  const type = defineNode({
    type: 'test.source',
    summary: '',
    identity: 'one',
    outputs: { image: 'image' },
    params: { take: number({ default: 0, help: '' }) },
    run: () => ({ image: costly }),
  });
  const blurred = (sigma: number, take = 0) =>
    graphOf(
      {
        nodes: {
          raw: { type: 'test.source', with: { take } },
          blur: { type: 'filter.gaussian', in: { image: 'raw' }, with: { sigma } },
        },
      },
      { types: [type] },
    );
  return { reads, own, blurred, pixelsRead: () => reads.reduce((sum, { height, width }) => sum + height * width, 0) };
}

const open = async (graph, node, wanted = {}, port?) =>
  (await previews.open(await graph, { node, port }, wanted, NEVER)).shown;

async function samples(shown, tile = {}, signal = NEVER) {
  const { shape, dtype } = shown.image.description;
  const whole = { t: 0, c: 0, z: 0, y: 0, x: 0, height: shape.y, width: shape.x, step: 1 };
  return Array.from(new ARRAY_OF[dtype]((await previews.tile(shown.id, { ...whole, ...tile }, signal)).buffer));
}

describe('previews', () => {
  afterEach(() => previews?.close());

  it('gives the pixels of a run, whichever regions were asked for before', async () => {
    const { blurred, own } = watched();
    const { pixels } = (await runNode('filter.gaussian', { image: own }, { sigma: 1.5 })).image;
    const span = (length) =>
      fc.tuple(fc.nat(length - 1), fc.nat(length - 1)).map(([a, b]) => [Math.min(a, b), Math.abs(a - b) + 1]);
    const graph = await blurred(1.5);
    fresh();
    const regions = fc.array(fc.tuple(span(64), span(80)), { minLength: 1, maxLength: 6 });
    const property = fc.asyncProperty(regions, async (all) => {
      await previews.forget();
      const shown = await open(graph, 'blur');
      const got = await Promise.all(
        all.map(([[y, height], [x, width]]) => samples(shown, { z: 1, y, x, height, width })),
      );
      expect(got).toEqual(
        all.map(([[top, y], [left, x]]) => tabulate({ y, x }, (at) => pixels[(64 + top + at.y) * 80 + left + at.x])),
      );
    });
    await fc.assert(property, { numRuns: 15 });
  });

  it('cuts a rectangle out of another, leaving each other pixel once', () => {
    const rectangle = fc.record({
      y: fc.nat(6),
      x: fc.nat(6),
      height: fc.integer({ min: 1, max: 6 }),
      width: fc.integer({ min: 1, max: 6 }),
    });
    const holds = (r, { y, x }) => Number(y >= r.y && y < r.y + r.height && x >= r.x && x < r.x + r.width);
    const property = fc.property(rectangle, rectangle, (whole, part) => {
      const count = (at) => without(whole, part).reduce((sum, rest) => sum + holds(rest, at), 0);
      expect(tabulate({ y: 12, x: 12 }, count)).toEqual(
        tabulate({ y: 12, x: 12 }, (at) => holds(whole, at) * (1 - holds(part, at))),
      );
    });
    fc.assert(property);
  });

  it('reads only the region with its margin, and after an edit only the new margin', async () => {
    const { blurred, reads, pixelsRead } = watched();
    const tile = { z: 2, y: 20, x: 30, height: 10, width: 10 };
    fresh();
    await samples(await open(blurred(1), 'blur'), tile);
    expect(reads).toEqual([{ t: 0, c: 0, z: 2, y: 16, x: 26, height: 18, width: 18 }]);
    await samples(await open(blurred(2), 'blur'), tile);
    expect(pixelsRead()).toBe(26 * 26);
    await samples(await open(blurred(0.5), 'blur'), tile);
    expect(pixelsRead()).toBe(26 * 26);
    await samples(await open(blurred(1, 1), 'blur'), tile);
    expect(pixelsRead()).toBe(26 * 26 + 18 * 18);
  });

  it('shows the means of blocks when zoomed out', async () => {
    fresh();
    const shown = await open(watched().blurred(0), 'blur');
    const mean = ({ y, x }) =>
      tabulate({ y: 4, x: 4 }, (at) => ramp({ z: 0, y: 4 * y + at.y, x: 4 * x + at.x })).reduce((a, b) => a + b) / 16;
    expect(await samples(shown, { step: 4, height: 16, width: 20 })).toEqual(tabulate({ y: 16, x: 20 }, mean));
    await expect(samples(shown, { step: 4, height: 17, width: 20 })).rejects.toThrow('outside the image');
  });

  it("takes a file's own pyramid, or one row of each block, when zoomed far out", async () => {
    const folder = folderWith();
    // Pyramids of labels hold each block's first pixel, which tells them from the maxima of the whole.
    const labels = image({ y: 64, x: 64 }, 'uint32', ({ y, x }) => 64 * y + x, { kind: 'labels' });
    await runNode('image.write', { image: labels }, { path: 'p.ome.tif', pyramid: 3, tile: 16 }, { folder });
    await runNode(
      'image.write',
      { image: image({ y: 64, x: 64 }, 'uint16', ({ y }) => y * y) },
      { path: 'a.npy' },
      { folder },
    );
    const reader = (path) => graphOf({ nodes: { raw: { type: 'image.read', with: { path } } } }, { folder });
    fresh();
    expect(await samples(await open(reader('p.ome.tif'), 'raw'), { step: 4, height: 2, width: 2 })).toEqual([
      0, 4, 256, 260,
    ]);
    expect(await samples(await open(reader('a.npy'), 'raw'), { step: 16, height: 4, width: 1 })).toEqual([
      64, 576, 1600, 3136,
    ]);
  });

  it('keeps no more pixels than its share of the budget', async () => {
    const { blurred } = watched({ z: 24, y: 128, x: 128 });
    fresh(8 * 300e3);
    const shown = await open(blurred(1), 'blur');
    for (let z = 0; z < 24; z++) await samples(shown, { z });
    expect(heapInUse()).toBeGreaterThan(0);
    expect(heapInUse()).toBeLessThanOrEqual(300e3);
  });

  it('keeps only the last two results of a node whose parameter is dragged', async () => {
    const { blurred } = watched();
    fresh();
    const used = [];
    for (const sigma of [1, 2, 3, 4]) used.push(await samples(await open(blurred(sigma), 'blur')).then(heapInUse));
    expect(used.map((bytes) => Math.round((bytes - used[0]) / (4 * 64 * 80)))).toEqual([0, 1, 1, 1]);
  });

  it('cancels the work that nobody waits for, all the way up', async () => {
    let started;
    const reading = new Promise<AbortSignal>((resolve) => (started = resolve));
    const untilAborted = (signal) =>
      new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
    const { blurred } = watched(SHAPE, (signal) => (started(signal), untilAborted(signal)));
    fresh();
    const caller = new AbortController();
    const asked = samples(await open(blurred(1), 'blur'), {}, caller.signal);
    const aborted = untilAborted(await reading);
    caller.abort();
    await expect(asked).rejects.toMatchObject({ name: 'AbortError' });
    await expect(aborted).rejects.toMatchObject({ name: 'AbortError' });
  });

  it('lets the request after an edit take over a read that is under way', async () => {
    let started, release;
    const reading = new Promise((resolve) => (started = resolve));
    const released = new Promise<void>((resolve) => (release = resolve));
    const { blurred, reads } = watched(SHAPE, () => (started(), released));
    fresh();
    const [before, after] = [await open(blurred(1), 'blur'), await open(blurred(2), 'blur')];
    const caller = new AbortController();
    const first = samples(before, {}, caller.signal).catch(() => 'cancelled');
    await reading;
    caller.abort();
    const second = samples(after);
    release();
    expect([await first, (await second).length, reads.length]).toEqual(['cancelled', 64 * 80, 1]);
  });

  it('does no work while it is held, and answers afterwards', async () => {
    const { blurred, reads } = watched();
    fresh();
    const shown = await open(blurred(1), 'blur');
    let release;
    await previews.holdUntil(new Promise((resolve) => (release = resolve)));
    const asked = samples(shown);
    await run({
      nodes: { film: { type: 'image.simulate', with: { width: 32, height: 32 } } },
      outputs: { film: 'film' },
    });
    expect(reads).toEqual([]);
    release();
    expect(await asked).toHaveLength(64 * 80);
  });

  describe('of a batch', () => {
    const nodes = {
      cells: { type: 'table.read', with: { path: '{well}.csv' } },
      all: { type: 'table.concat', in: { table: 'cells' } },
      save: { type: 'table.write', in: { table: 'cells' }, with: { path: 'out/all.csv' } },
    };
    const batch = () => folderWith({ 'A1.csv': 'area\n1\n', 'A2.csv': 'area\n2\n', 'B1.csv': 'area\n3\n' });

    it("shows the chosen item, all that is gathered, and a writer's input, and writes nothing", async () => {
      const folder = batch();
      const graph = await graphOf({ nodes }, { folder });
      const { items, item, shown } = await fresh().open(graph, { node: 'cells' }, { well: 'A2' }, NEVER);
      expect([items.map(({ well }) => well), item, columnsOf(shown.table)]).toEqual([
        ['A1', 'A2', 'B1'],
        1,
        { area: [2] },
      ]);
      expect(columnsOf((await open(graph, 'all')).table)).toEqual({ well: ['A1', 'A2', 'B1'], area: [1, 2, 3] });
      expect(columnsOf((await open(graph, 'save', { well: 'B1' })).table)).toEqual({ area: [3] });
      await previews.describe(graph, NEVER);
      expect(filesBelow(folder)).toEqual(['A1.csv', 'A2.csv', 'B1.csv']);
    });

    it('follows a file that changes, and offers the other items when one fails', async () => {
      const folder = batch();
      const graph = await graphOf({ nodes }, { folder });
      fresh();
      await open(graph, 'cells');
      writeFileSync(join(folder, 'A1.csv'), 'area\n100\n');
      expect(columnsOf((await open(graph, 'cells')).table)).toEqual({ area: [100] });
      writeFileSync(join(folder, 'A1.csv'), 'area\n"unclosed\n');
      expect(await previews.open(graph, { node: 'cells' }, {}, NEVER)).toMatchObject({
        items: { length: 3 },
        shown: { type: 'none', reason: expect.stringMatching(/node "cells": .*A1\.csv/) },
      });
    });
  });

  it('never runs a device node, and shows what it gave in the last run', async () => {
    let calls = 0;
    const camera = defineNode({
      type: 'test.camera',
      summary: '',
      acts: true,
      outputs: { image: 'image' },
      run: () => ({ image: image({ x: 2 }, 'uint8', [++calls, 9]) }),
    });
    const nodes = {
      snap: { type: 'test.camera' },
      twice: { type: 'image.math', in: { a: 'snap' }, with: { expression: '2 * a' } },
    };
    const graph = await graphOf({ nodes }, { types: [camera] });
    await fresh().describe(graph, NEVER);
    expect(await open(graph, 'twice')).toEqual({
      type: 'none',
      reason: expect.stringContaining('"snap" drives devices'),
    });
    for (const call of [1, 2]) {
      await runGraph(previews.recordings.recorded(graph), { threads: 1 });
      expect([await samples(await open(graph, 'twice')), calls]).toEqual([[2 * call, 18], call]);
    }
  });

  it('describes outputs without reading a pixel', async () => {
    const { blurred, reads } = watched();
    const { outputs } = await fresh().describe(await blurred(1), NEVER);
    expect(outputs.get('blur').get('image').description).toMatchObject({ shape: SHAPE, dtype: 'float32' });
    expect(reads).toEqual([]);
  });
});

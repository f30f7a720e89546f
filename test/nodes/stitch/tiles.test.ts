import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import type { Image } from '../../../engine/data/image.js';
import { defineNode } from '../../../engine/node/define.js';
import { samplesOf } from '../../../engine/pixels/memory.js';
import { linksOf } from '../../../nodes/stitch/links.js';
import { mosaicOf } from '../../../nodes/stitch/mosaic.js';
import { solveLinks } from '../../../nodes/stitch/solve.js';
import { run, table, withWork } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

const GRAIN = noise(256 * 256, 7);
/** An endless specimen with detail a few pixels wide. */
const specimen = (y: number, x: number) =>
  Math.round(
    [0, 1, 2, 256, 257, 258, 512, 513, 514].reduce((sum, step) => sum + 400 * GRAIN[(256 * y + x + step) & 0xffff], 0),
  );

/** Stitches items, which have the key `tile` unless they bring their own keys. */
async function stitched(tiles: (Image | [object, Image])[], params = {}, positions?: Record<string, number[]>) {
  const items = tiles.map((tile, index) => (Array.isArray(tile) ? tile : ([{ tile: `${index}` }, tile] as const)));
  const seen: (Image['description'] & { pixels: number[] })[] = [];
  const entries = items.map(([keys], index) => ({ keys, name: `${index}`, files: [] }));
  const types = [
    {
      outputs: { image: 'image' },
      list: async () => ({ keys: Object.keys(items[0][0]), entries }),
      run: (_, __, ___, { name }) => ({ image: items[name][1] }),
    },
    { outputs: { table: 'table' }, run: () => ({ table: table(positions ?? {}) }) },
    {
      inputs: { image: 'image' },
      outputs: { done: 'number' },
      run: async ({ image }, _, work) => ({
        done: seen.push({ ...image.description, pixels: Array.from(await samplesOf(image, work)) }),
      }),
    },
  ].map((declaration, index) => defineNode({ type: `test.n${index}`, summary: '', ...declaration } as never));
  const nodes = {
    tiles: { type: 'test.n0' },
    where: { type: 'test.n1' },
    stitch: { type: 'stitch.tiles', in: { image: 'tiles', ...(positions && { positions: 'where' }) }, with: params },
    see: { type: 'test.n2', in: { image: 'stitch' } },
  };
  const { outputs, warnings } = await run({ nodes, outputs: { see: 'see', at: 'stitch.positions' } }, { types });
  return { mosaics: seen, mosaic: seen[0], positions: outputs.at[0].value, warnings };
}

const SIZE = { y: 48, x: 56 };
const GRID = [0, 1, 2].flatMap((column) => [0, 1, 2].map((row) => ({ y: 34 * row, x: 40 * column })));
const ERRORS = GRID.map((_, tile) =>
  noise(2, tile, -3.4, 3.4).map((error) => (tile === 0 ? 0 : Math.round(error) + 0)),
);
const TRUE = GRID.map(({ y, x }, tile) => ({ y: y + ERRORS[tile][0], x: x + ERRORS[tile][1] }));
const tileAt = (tile: number, lengths = {}, isShown = (_) => true) =>
  image(
    { ...SIZE, ...lengths },
    'uint16',
    (at) => (isShown(at) ? specimen(TRUE[tile].y + at.y, TRUE[tile].x + at.x) : 0),
    {
      pixelSize: { x: 2, y: 2, z: 5 },
      position: { y: 2 * GRID[tile].y - 100, x: 2 * GRID[tile].x + 30, z: 0 },
      rows: 13,
    },
  );
const CORRECTIONS = { dy: ERRORS.map(([dy]) => dy), dx: ERRORS.map(([, dx]) => dx) };

it('recovers known errors of the stage, and gives back the specimen in its place', async () => {
  const { mosaic, positions, warnings } = await stitched(GRID.map((_, tile) => tileAt(tile)));
  expect(positions).toMatchObject(CORRECTIONS);
  const [top, left] = [Math.min(...TRUE.map(({ y }) => y)), Math.min(...TRUE.map(({ x }) => x))];
  const isSeen = (y, x) => TRUE.some((at) => y >= at.y && y < at.y + SIZE.y && x >= at.x && x < at.x + SIZE.x);
  const wanted = tabulate(mosaic.shape, ({ y, x }) => (isSeen(y + top, x + left) ? specimen(y + top, x + left) : 0));
  expect(largestError(mosaic.pixels, wanted)).toBe(0);
  expect(mosaic).toMatchObject({ dtype: 'uint16', position: { y: 2 * top - 100, x: 2 * left + 30, z: 0 } });
  expect(warnings).toEqual([]);
});

it('compares the maximum along Z of the chosen channel', async () => {
  const tiles = GRID.map((_, tile) => tileAt(tile, { c: 2, z: 3 }, ({ c, z }) => c === 1 && z === tile % 3));
  expect((await stitched(tiles, { channel: 1 })).positions).toMatchObject(CORRECTIONS);
});

it('leaves a blank tile where the stage put it, and says so', async () => {
  const { positions, warnings } = await stitched(GRID.map((_, tile) => tileAt(tile, {}, () => tile !== 4)));
  expect(positions).toMatchObject({ dy: CORRECTIONS.dy.with(4, 0), dx: CORRECTIONS.dx.with(4, 0) });
  expect(warnings).toEqual([expect.stringMatching(/1 of 9 tiles.*\(tile=4\)/)]);
});

it('matches tiles that hold NaN, and shifts none by more than maxShift', async () => {
  const tiles = [0, 45].map((left) =>
    image(SIZE, 'float32', ({ y, x }) => ((3 * y + x) % 17 === 0 ? NaN : specimen(y, left + x))),
  );
  const where = { y: [0, 2], x: [0, 40] };
  expect((await stitched(tiles, {}, where)).positions).toMatchObject({ dy: [0, -2], dx: [0, 5] });
  expect((await stitched(tiles, { maxShift: 2 }, where)).positions).toMatchObject({ dy: [0, 0], dx: [0, 0] });
});

it('finds the same links when the budget holds only a few borders, and reads no whole tile', async () => {
  let largest = 0;
  const tiles = GRID.map((_, tile) => tileAt(tile)).map((tile) => ({
    ...tile,
    read: (region, work) => ((largest = Math.max(largest, region.height * region.width)), tile.read(region, work)),
  }));
  const within = (memory: number) => withWork((work) => linksOf(tiles, GRID, 8, work), { memory });
  const links = await within(2e9);
  expect(links).toHaveLength(12);
  expect(await within(8e4)).toEqual(links);
  expect(largest).toBeLessThanOrEqual(13 * SIZE.x);
  await expect(within(1e4)).rejects.toThrow(/comparing two tiles needs .* set refine to false/);
});

it('spreads a small disagreement of the links, and drops the weakest link of a large one', async () => {
  const link = (first, second, x, correlation = 0.9) => ({ first, second, shift: { y: 0, x }, correlation });
  const solved = async (...links) => (await solveLinks.run({ count: 7, links })).corrections.map(({ x }) => x);
  const loop = [link(0, 1, 1), link(1, 2, 1), link(2, 3, 1)];
  expect(await solved(...loop, link(0, 3, 5), link(5, 6, -4))).toEqual([0, 2, 3, 5, 0, 0, -4]);
  expect(await solved(...loop, link(0, 3, 19, 0.6))).toEqual([0, 1, 2, 3, 0, 0, 0]);
});

it('blends any layout as the definition does', async () => {
  const offset = fc.record({ y: fc.nat(9), x: fc.nat(12) });
  const choices = [fc.array(offset, { maxLength: 4 }), fc.constantFrom('linear', 'max'), fc.nat()] as const;
  const property = fc.asyncProperty(...choices, async (others, blend, seed) => {
    const origins = [{ y: 0, x: 0 }, ...others];
    const values = origins.map((_, tile) => noise(35, seed + tile, -9, 9).map((value) => (value > 6 ? NaN : value)));
    const tiles = values.map((pixels) => image({ y: 5, x: 7 }, 'float64', pixels));
    const [shape, pixels] = await withWork(async (work) => {
      const mosaic = mosaicOf(tiles, { origins, blend, fill: -99 }, work);
      const inStrips = { ...mosaic, reading: { ...mosaic.reading, rows: 3 } };
      return [mosaic.description.shape, await samplesOf(inStrips, work)] as const;
    });
    const wanted = tabulate(shape, (at) => {
      const found = origins
        .map((origin, tile) => ({ y: at.y - origin.y, x: at.x - origin.x, tile }))
        .filter(({ y, x, tile }) => y >= 0 && y < 5 && x >= 0 && x < 7 && !Number.isNaN(values[tile][7 * y + x]))
        .map(({ y, x, tile }) => [values[tile][7 * y + x], Math.min(y + 1, 5 - y) * Math.min(x + 1, 7 - x)]);
      if (found.length === 0) return -99;
      if (blend === 'max') return Math.max(...found.map(([value]) => value));
      return found.reduce((sum, [value, w]) => sum + value * w, 0) / found.reduce((sum, [, w]) => sum + w, 0);
    });
    expect(largestError(pixels, wanted)).toBeLessThan(1e-12);
  });
  await fc.assert(property, { seed: 8, numRuns: 30 });
});

it('reads a region of a mosaic of terabytes from just the tiles in it', async () => {
  const read: number[] = [];
  const one = image({ y: 100, x: 100 }, 'uint16', () => 7);
  const origins = Array.from({ length: 50 }, (_, tile) => ({ y: 50_000 * tile, x: 50_000 * tile }));
  const tiles = origins.map((_, tile) => ({
    ...one,
    read: (region, work) => (read.push(tile), one.read(region, work)),
  }));
  await withWork(async (work) => {
    const mosaic = mosaicOf(tiles, { origins, blend: 'linear', fill: 1 }, work);
    using block = await mosaic.read({ t: 0, c: 0, z: 0, y: 150_000, x: 149_999, height: 1, width: 3 }, work);
    expect([[...block.data], read]).toEqual([[1, 7, 7], [3]]);
  });
});

const dot = (value: number, dtype = 'uint8', known = {}) => image({ x: 2 }, dtype as never, [value, value], known);

it('makes a mosaic for each channel, of tiles in the order of their number', async () => {
  const items = ['a', 'b'].flatMap((channel, c) => [
    [{ channel, side: 'left', tile: '10' }, dot(10 * c + 2)] as [object, Image],
    [{ channel, side: 'right', tile: '9' }, dot(10 * c + 1)] as [object, Image],
  ]);
  const { mosaics } = await stitched(items, { refine: false }, { y: [0, 0], x: [0.25, 2.75] });
  expect(mosaics.map(({ pixels }) => pixels.join()).sort()).toEqual(['1,1,0,2,2', '11,11,0,12,12']);
});

it('never averages labels, and holds tiles of mixed types', async () => {
  const [params, where] = [{ refine: false }, { y: [0, 0], x: [0, 1] }];
  const labels = [2, 8].map((label) => dot(label, 'uint32', { kind: 'labels' }));
  expect((await stitched(labels, params, where)).mosaic).toMatchObject({ kind: 'labels', pixels: [2, 8, 8] });
  expect((await stitched([dot(200), dot(-1, 'int8')], params, where)).mosaic.pixels).toEqual([200, 99.5, -1]);
});

const placed = (size: number) => dot(1, 'uint8', { pixelSize: { x: size, y: size }, position: { x: 0, y: 0 } });
it.each([
  ['two shapes', [dot(1), image({ x: 3 }, 'uint8', () => 0)], undefined, /shape: tile=0 is Y 1 × X 2, but tile=1/],
  ['tiles from nowhere', [dot(1), dot(2)], undefined, /tile=0 records no stage position/],
  ['two zooms', [placed(1), placed(2)], undefined, /stitch each zoom by itself/],
  ['too few positions', [dot(1), dot(2)], { y: [0], x: [0] }, /2 tiles, but 1 positions/],
  ['a missing position', [dot(1), dot(2)], { y: [0, NaN], x: [0, 1] }, /position of tile=1/],
  ['positions in another unit', [dot(1), dot(2)], { y: [0, 0], x: [0, 1e9] }, /limit of 10 million/],
])('refuses %s', (_, tiles, where, message) => expect(stitched(tiles, {}, where)).rejects.toThrow(message));

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from '@jest/globals';
import { buildPage } from '../../../../scripts/build-page.js';
import { folderWith, ROOT } from '../../../support/folders.js';
import { runNode } from '../../../support/graphs.js';
import { image } from '../../../support/images.js';
import { closeEditor, editorsOfTests } from '../../../support/server.js';
import { describeWithBrowser } from '../../../support/suites.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const VIEWPORT = { width: 560, height: 480 };
const pixel = ({ t, c, z, y, x }) => 10000 * t + 1000 * z + (c === 0 ? 10 * x : 10 * y);
const graph = (sigma = 0) => `scopeflow: 1
nodes:
  stack: { type: image.read, with: { path: stack.ome.tif } }
  batch: { type: image.read, with: { path: 'well_{well}.npy' } }
  huge: { type: image.read, with: { path: huge.raw, dtype: uint8, shape: [4096, 4096] } }
  square: { type: image.read, with: { path: square.npy } }
  planes: { type: image.split, in: { image: stack }, with: { axis: Z } }
  part: { type: image.crop, in: { image: stack }, with: { width: 30 } }
  blur: { type: filter.gaussian, in: { image: square }, with: { sigma: ${sigma} } }
  mask: { type: threshold.otsu, in: { image: square } }
  objects: { type: segment.label, in: { mask: mask } }
  measured: { type: measure.regions, in: { labels: objects } }
  cells: { type: table.read, with: { path: cells.csv } }
  figure: { type: figure.image, in: { image: square }, with: { title: '${MARKUP}' } }
  third: { type: number.math, with: { expression: 1 / 3 } }
  wrong: { type: image.select, in: { image: square }, with: { channels: [7] } }
`;

describeWithBrowser('the viewer', (open) => {
  const editorIn = editorsOfTests();
  const pageFolder = folderWith();
  const rows = Array.from({ length: 400_000 }, (_, row) => `${(row * 7) % 400_000},${row === 0 ? MARKUP : 'a'}\n`);
  const folder = folderWith({ 'cells.csv': `area,note\n${rows.join('')}` });

  beforeAll(async () => {
    await buildPage(join(ROOT, 'test/ui/editor/viewer/page.tsx'), pageFolder);
    const known = { pixelSize: { x: 0.5, y: 0.5, z: 2 }, channels: [{ name: 'DAPI' }, { name: MARKUP }] };
    const files = {
      'stack.ome.tif': image({ t: 2, c: 2, z: 3, y: 40, x: 40 }, 'uint16', pixel, known),
      'square.npy': image({ y: 40, x: 40 }, 'uint8', ({ y, x }) => (y >= 10 && y < 31 && x >= 10 && x < 31 ? 100 : 0)),
      'well_A.npy': image({ y: 40, x: 40 }, 'uint8', () => 1),
      'well_B.npy': image({ y: 40, x: 40 }, 'uint8', () => 2),
    };
    for (const [path, own] of Object.entries(files))
      await runNode('image.write', { image: own }, { path }, { folder, outputs: [] });
    writeFileSync(
      join(folder, 'huge.raw'),
      Buffer.alloc(
        4096 ** 2,
        Uint8Array.from({ length: 4096 }, (_, x) => x % 256),
      ),
    );
  });

  async function viewerOf(node: string, options = {}) {
    const { server, port } = await editorIn(folder, { pageFolder });
    const { page, faults } = await open(server.door.address, { viewport: VIEWPORT, ...options });
    const canvas = page.locator('canvas');
    const frame = () => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
    const settle = async () => {
      do await frame();
      while ((await page.locator('[aria-busy=true]').count()) > 0);
    };
    const show = (other: string, text = graph()) =>
      page.evaluate((given) => globalThis.show(...given), [text, other]).then(settle);
    /** Where a place in a fitted image of 40 × 40 is on the canvas: in the middle, 8 pixels from the nearer edges. */
    const placeOf = async (x: number, y: number) => {
      const box = await canvas.boundingBox();
      const zoom = (Math.min(box.width, box.height) - 16) / 40;
      return { x: box.width / 2 + (x - 20) * zoom, y: box.height / 2 + (y - 20) * zoom };
    };
    const colourAt = async (x: number, y: number) => {
      await settle();
      const read = (own, at) => [
        ...own.getContext('2d').getImageData(at.x * devicePixelRatio, at.y * devicePixelRatio, 1, 1).data,
      ];
      return (await canvas.evaluate(read, await placeOf(x, y))).slice(0, 3);
    };
    const readout = async () => {
      await settle();
      return (await page.locator('.picture-readout', { hasNotText: '…' }).innerText()).replace(/\s+/g, ' ');
    };
    const hover = async (x: number, y: number) =>
      canvas.hover({ position: await placeOf(x, y), force: true }).then(readout);
    const type = async (label: string, text: string) => {
      await page.getByLabel(label, { exact: true }).fill(text);
      await page.keyboard.press('Enter');
    };
    await show(node);
    return { page, port, faults, canvas, settle, show, colourAt, readout, hover, type };
  }

  it('shows the chosen plane with its values, blends its channels, and sets their contrast', async () => {
    const { page, faults, colourAt, hover, type } = await viewerOf('stack', { deviceScaleFactor: 2 });
    expect(await page.locator('canvas').evaluate(({ width }) => width)).toBe(2 * VIEWPORT.width);
    expect(await hover(13.5, 26.5)).toBe('x 13, y 26 1130 1260');
    // Green and magenta, each from 1000 to 1390.
    expect(await colourAt(13.5, 26.5)).toEqual([170, 85, 170]);
    await page.getByLabel(`Show ${MARKUP}`).click();
    await type('White', '1130');
    expect(await colourAt(13.5, 26.5)).toEqual([0, 255, 0]);
    await page.getByRole('button', { name: 'Auto' }).click();
    expect(await colourAt(13.5, 26.5)).toEqual([0, 85, 0]);

    const { x, y, width } = await page.locator('.histogram').boundingBox();
    await page.mouse.move(x + 2, y + 10);
    await page.mouse.down();
    await page.mouse.move(x + width / 2, y + 10);
    await page.mouse.up();
    expect(Number(await page.getByLabel('Black').inputValue())).toBeCloseTo(1195, -1);
    expect(await colourAt(13.5, 26.5)).toEqual([0, 0, 0]);

    await page.getByRole('button', { name: 'Blend' }).click();
    for (const axis of ['T', 'C', 'Z']) await page.getByLabel(axis, { exact: true }).press('ArrowRight');
    expect(await hover(13.5, 26.5)).toBe('x 13, y 26 12260');
    expect(await page.locator('.picture-index').allInnerTexts()).toEqual(['1', '2 · 4 µm', `1 · ${MARKUP}`]);

    const [bar, box] = [await page.locator('.scale-bar i').boundingBox(), await page.locator('canvas').boundingBox()];
    expect(await page.locator('.scale-bar').innerText()).toBe('5 µm');
    expect(bar.width).toBeCloseTo((10 * (box.height - 16)) / 40, 0);
    expect([faults, await page.locator('img').count()]).toEqual([[], 0]);
  });

  it('zooms at the pointer, pans, and asks only for the tiles on screen at their scale', async () => {
    const { page, settle, readout } = await viewerOf('huge');
    const tiles = () => page.evaluate(() => globalThis.calls.splice(0).filter(({ width }) => width > 1));
    const placeIn = (text) => text.match(/\d+/g).map(Number);
    expect(await tiles()).toMatchObject([{ step: 8, width: 512, height: 512 }]);
    await page.mouse.move(200, 120);
    const [x, y, value] = placeIn(await readout());
    expect(value).toBe(x % 256);
    for (let turn = 0; turn < 5; turn++) await page.mouse.wheel(0, -300);
    await page.getByRole('button', { name: /^3\d\d%/ }).waitFor();
    expect(placeIn(await readout())).toEqual([x, y, value]);
    const finest = (await tiles()).filter(({ step }) => step === 1);
    expect(finest.length).toBeGreaterThan(0);
    // A frame may be drawn on the way in, and from 50 % on the screen reaches this far with tiles of that step.
    for (const tile of finest) expect(Math.hypot(tile.x + 256 - x, tile.y + 256 - y)).toBeLessThan(1400);

    await page.mouse.down();
    await page.mouse.move(300, 200);
    await page.mouse.up();
    expect(placeIn(await readout())).toEqual([x, y, value]);
    await tiles();
    await page.keyboard.press('.');
    await settle();
    await page.mouse.move(200, 120);
    expect([placeIn(await readout()), await tiles()]).toEqual([[x, y, value], []]);
  });

  it('follows an edit, compares it with the input, and lays labels and spots over it', async () => {
    const { page, show, colourAt, hover } = await viewerOf('blur');
    const greyAt = async (x, y) => (await colourAt(x, y))[0];
    expect(await greyAt(9.5, 20.5)).toBe(0);
    await show('blur', graph(1));
    // All the weights of a Gaussian of σ = 1 on one side of its centre.
    const edge = Math.round((255 * (1 - 1 / Math.sqrt(2 * Math.PI))) / 2);
    expect(await greyAt(9.5, 20.5)).toBe(edge);
    await page.getByRole('button', { name: 'Compare' }).click();
    expect([await greyAt(9.5, 20.5), await greyAt(31.5, 20.5)]).toEqual([0, edge]);
    await page.getByRole('slider', { name: 'Before and after' }).hover();
    await page.mouse.down();
    await page.mouse.move(VIEWPORT.width - 5, 200);
    await page.mouse.up();
    expect(await greyAt(31.5, 20.5)).toBe(0);
    await page.getByRole('button', { name: 'Compare' }).click();

    await page.getByLabel('Spots').selectOption('measured.table');
    const zoom = ((await page.locator('canvas').boundingBox()).height - 16) / 40;
    const [red, , blue] = await colourAt(20.5 + 14 / zoom, 20.5);
    expect([red > 200, blue < 60, await colourAt(20.5, 20.5)]).toEqual([true, true, [255, 255, 255]]);
    await page.getByLabel('Labels').selectOption('objects.labels');
    expect([await hover(20.5, 20.5), await hover(2.5, 2.5)]).toEqual([
      expect.stringMatching(/ 100 label 1$/),
      'x 2, y 2 0 label 0',
    ]);
    expect([new Set(await colourAt(15.5, 15.5)).size > 1, await colourAt(2.5, 2.5)]).toEqual([true, [0, 0, 0]]);
  });

  it('compares a plane that was split off with that plane of its stack', async () => {
    const { page, show, colourAt } = await viewerOf('planes');
    await page.getByLabel('Item', { exact: true }).selectOption('z 2');
    await page.getByRole('button', { name: 'Compare' }).click();
    // Each plane has its own values, so another would be shown in a contrast of its own.
    expect([await colourAt(13.5, 26.5), await page.locator('.picture-divider').innerText()]).toEqual([
      [170, 85, 170],
      'Before\nAfter',
    ]);
    await show('part');
    expect(await page.getByRole('alert').innerText()).toContain('(40 × 40) and the image (40 × 30) differ in size');
  });

  it('sorts and scrolls a long table, whose text stays text', async () => {
    const { page, settle } = await viewerOf('cells');
    const rowOf = async (which: 'first' | 'last') =>
      settle().then(() => page.locator('tbody tr')[which]().locator('> *').allInnerTexts());
    expect(await rowOf('first')).toEqual(['1', '0', MARKUP]);
    expect(await page.locator('tbody tr').count()).toBeLessThan(25);
    await page.getByRole('button', { name: 'area' }).click();
    await page.getByRole('button', { name: 'area' }).click();
    expect(await rowOf('first')).toEqual(['1', '399999', 'a']);
    await page.mouse.move(200, 200);
    await page.mouse.wheel(0, 1e8);
    await page.getByRole('rowheader', { name: '400000' }).waitFor();
    expect(await rowOf('last')).toEqual(['400000', '0', MARKUP]);
    expect(await page.locator('img').count()).toBe(0);
  });

  it('shows each item, a figure as an image, a number, a failure and a live frame', async () => {
    const { page, faults, show, hover } = await viewerOf('batch');
    expect(await hover(1.5, 1.5)).toBe('x 1, y 1 1');
    await page.getByRole('button', { name: 'Next item' }).click();
    await page
      .getByLabel('Item', { exact: true })
      .getByRole('option', { name: 'well B', selected: true })
      .waitFor({ state: 'attached' });
    expect(await hover(2.5, 1.5)).toBe('x 2, y 1 2');
    await show('figure');
    expect(await page.locator('img').evaluate((img) => img.decode().then(() => img.naturalWidth))).toBeGreaterThan(100);
    expect(await page.locator('svg').count()).toBe(0);
    await show('third');
    expect(await page.locator('output').innerText()).toBe('0.33333333');
    await show('wrong');
    expect(await page.getByRole('alert').innerText()).toMatch(/^node "wrong": .*there is no channel 7/);
    const facts = { ...image({ y: 40, x: 40 }, 'uint16', []).description, channels: [{ name: 'camera' }] };
    await page.evaluate((given) => globalThis.showFrame(given, Array(1600).keys()), facts);
    expect([await hover(3.5, 2.5), faults]).toEqual(['x 3, y 2 83', []]);
  });

  it('takes up a new server once its address has been opened, and runs no text as code', async () => {
    const { page, port, hover, faults } = await viewerOf('square');
    const until = (state: string) =>
      page.evaluate(
        (wanted) =>
          new Promise((done) => {
            const { connection } = globalThis;
            if (connection.state === wanted) done(wanted);
            connection.on('state', (now) => now === wanted && done(now));
          }),
        state,
      );
    await closeEditor();
    await until('lost');
    const { server } = await editorIn(folder, { pageFolder, port });
    await until('refused');
    await page.context().request.get(server.door.address);
    await until('open');
    expect(await hover(20.5, 20.5)).toBe('x 20, y 20 100');
    const hasRun = await page.evaluate(
      () =>
        new Promise((done) => {
          setTimeout('globalThis.hasRun = true');
          setTimeout(() => done(globalThis.hasRun));
        }),
    );
    expect([hasRun, faults]).toEqual([undefined, [expect.stringContaining('Content Security Policy')]]);
  });
});

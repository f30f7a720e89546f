import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, expect, it } from '@jest/globals';
import { decode } from 'fast-png';
import { parse } from 'yaml';
import { CHROMIUM, launchBrowser, openPage } from '../../support/browser.js';
import { handOn } from '../../support/canvas.js';
import { serveEditor } from '../../support/editor.js';
import { folderWith } from '../../support/folders.js';
import { describeIf } from '../../support/suites.js';

const GRAPH = `scopeflow: 1
nodes:
  cells:
    type: image.simulate
    with: { width: 48, height: 32 }
  blur:
    type: filter.gaussian
    in: { image: cells }
    with: { sigma: 2 } # pixels
  binned:
    type: image.bin
    in: { image: blur }
outputs:
  image: binned
layout:
  cells: [0, 0]
  blur: [280, 0]
  binned: [720, 0]
`;

describeIf(CHROMIUM, 'Chromium', 'gestures in the editor', () => {
  const folder = folderWith({ 'start.yaml': GRAPH });
  let server, browser, page, faults, hand;
  let count = 0;
  const graph = async () => parse(await hand.text());
  const ids = async () => Object.keys((await graph()).nodes);
  /** Empty canvas, below a node. */
  const under = (id) => hand.at(id, [60, 260]);
  const wireMiddle = async () => {
    const [a, b] = [await hand.at('blur', 'image>'), await hand.at('binned', '>image')];
    return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
  };
  async function add(words, place) {
    await page.mouse.move(...place);
    await hand.press('Shift+A');
    await hand.answer(words);
  }
  /** The colour on the screen at a point. */
  async function colourAt([x, y]) {
    const { data } = decode(
      await page.screenshot({ clip: { x: Math.round(x), y: Math.round(y), width: 1, height: 1 } }),
    );
    return [...data.slice(0, 3)];
  }

  beforeAll(async () => {
    [server, browser] = await Promise.all([serveEditor(folder, 'start.yaml'), launchBrowser()]);
    ({ page, faults } = await openPage(browser, server.address));
    hand = handOn(page);
    await hand.button('Preview');
  });
  beforeEach(async () => {
    writeFileSync(join(folder, `${++count}.yaml`), GRAPH);
    await hand.open(`${count}.yaml`);
  });
  afterEach(async () => {
    await hand.press('Escape');
    expect(faults.splice(0)).toEqual([]);
  });
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  it('searches on a double click, and places the node chosen with the arrows at the pointer', async () => {
    const place = await under('blur');
    await page.mouse.dblclick(...place);
    await page.keyboard.type('filter.');
    const second = await page.getByRole('dialog').getByRole('option').nth(1).getAttribute('aria-label');
    await hand.press('ArrowDown', 'Enter');
    const [id, { type }] = Object.entries((await graph()).nodes).at(-1);
    const corner = await hand.at(id, [0, 0]);
    expect(type).toBe(second);
    expect(Math.hypot(corner[0] - place[0], corner[1] - place[1])).toBeLessThan(40);
  });

  it('offers only what fits a wire that is dropped on nothing, and connects it', async () => {
    await hand.drag(await hand.at('cells', 'table>'), await under('blur'));
    await page.getByRole('option', { name: 'table.filter' }).waitFor();
    expect(await page.getByRole('option', { name: 'filter.gaussian' }).count()).toBe(0);
    await hand.answer('table.write');
    expect((await graph()).nodes.write.in).toEqual({ table: 'cells.table' });
  });

  it('dims the ports that a dragged wire does not fit, and says why it refuses them', async () => {
    const port = await hand.at('binned', '>image');
    const [red, , blue] = await colourAt(port);
    expect(blue - red).toBeGreaterThan(120);
    await page.mouse.move(...(await hand.at('cells', 'table>')));
    await page.mouse.down();
    await page.mouse.move(...(await under('blur')));
    expect((await colourAt([port[0] + 2, port[1] + 2]))[0]).toBeGreaterThan(red + 100);
    await page.mouse.move(...port);
    await page.mouse.up();
    await hand.waitForText(/takes the type image, but "cells.table" gives table/);
    await hand.drag(await hand.at('binned', 'image>'), await hand.at('blur', '>image'));
    await hand.waitForText(/would form a cycle/);
    expect(await hand.text()).toBe(GRAPH);
  });

  it('splices a node that is dropped on a wire, and deletes it with or without reconnecting', async () => {
    await add('median', await under('blur'));
    await hand.drag(await hand.at('median', [90, 30]), await wireMiddle());
    expect(await graph()).toMatchObject({
      nodes: { median: { in: { image: 'blur' } }, binned: { in: { image: 'median' } } },
    });
    await hand.press('Delete');
    expect((await graph()).nodes.binned.in).toBeUndefined();
    await hand.press('Ctrl+z');
    await hand.click('median');
    await hand.press('Ctrl+Delete');
    expect(await hand.text()).toBe(GRAPH);
  });

  it('takes a wire off an input, and orders nodes by their squares', async () => {
    await hand.drag(await hand.at('binned', '>image'), await under('binned'));
    await page.mouse.move(...(await hand.at('blur')));
    await hand.drag(await hand.at('blur', '$after>'), await hand.at('binned'));
    expect((await graph()).nodes.binned).toEqual({ type: 'image.bin', after: ['blur'] });
  });

  it('turns a numeric parameter into a port that takes a wire', async () => {
    await add('number.math', await under('cells'));
    await hand.click('blur');
    await hand.button('More for sigma');
    await hand.choose('Make it an input port');
    await hand.drag(await hand.at('math', 'value>'), await hand.at('blur', '>sigma'));
    expect((await graph()).nodes.blur).toEqual({ type: 'filter.gaussian', in: { image: 'cells', sigma: 'math' } });
  });

  it('changes only the layout on a move, and undoes and redoes it without moving the view', async () => {
    const fixed = await hand.at('cells');
    await hand.drag(await hand.at('blur'), await hand.at('blur', [100, 114]));
    const moved = await hand.text();
    expect(moved).toBe(GRAPH.replace('[280, 0]', '[310, 100]'));
    for (const redo of ['Ctrl+Shift+z', 'Ctrl+y']) {
      await hand.press('Ctrl+z');
      expect(await hand.text()).toBe(GRAPH);
      await hand.press(redo);
      expect(await hand.text()).toBe(moved);
    }
    expect(await hand.at('cells')).toEqual(fixed);
  });

  it('selects with a box, with Shift and with Ctrl+A', async () => {
    await hand.drag(await hand.at('cells', [-15, -40]), await hand.at('blur'));
    await hand.press('Delete');
    expect(await ids()).toEqual(['binned']);
    await hand.press('Ctrl+z');
    await hand.click('cells');
    await page.keyboard.down('Shift');
    await hand.click('binned');
    await page.keyboard.up('Shift');
    await hand.press('Delete');
    expect(await ids()).toEqual(['blur']);
    await hand.press('Ctrl+z', 'Ctrl+a', 'Delete');
    expect(await hand.text()).toBe('scopeflow: 1\nnodes: {}\n');
  });

  it('copies, cuts and duplicates, and pastes here or in another tab', async () => {
    await hand.click('blur');
    await hand.press('Ctrl+c');
    await page.mouse.move(...(await under('blur')));
    await hand.press('Ctrl+v', 'Ctrl+Shift+v', 'Ctrl+d');
    const { nodes } = await graph();
    expect([nodes.blur2.in, nodes.blur3.in, nodes.blur4.in]).toEqual([
      undefined,
      { image: 'cells' },
      { image: 'cells' },
    ]);
    await hand.click('binned');
    await hand.press('Ctrl+x');
    expect(await ids()).not.toContain('binned');

    const tab = await page.context().newPage();
    await tab.goto(new URL(server.address).origin);
    const other = handOn(tab);
    await other.waitForText('start.yaml');
    await other.click('cells');
    await other.press('Ctrl+v');
    expect(parse(await other.text()).nodes.binned2).toEqual({ type: 'image.bin' });
    await other.press('Ctrl+z');
    await tab.close();
  });

  it('bypasses, mutes, collapses, renames and frames', async () => {
    await hand.click('blur');
    await hand.press('Ctrl+b', 'Ctrl+m', 'h', 'F2');
    await hand.answer('soft');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    await hand.press('Ctrl+g');
    await hand.drag(await hand.at('soft', [50, -38]), await hand.at('soft', [50, 62]));
    expect(await graph()).toMatchObject({
      nodes: { soft: { bypass: true, mute: true }, binned: { in: { image: 'soft' } } },
      layout: { soft: [280, 100], $collapsed: ['soft'], $frames: [{ text: 'Frame' }] },
    });
  });

  it('keeps notes and reroutes under layout', async () => {
    const middle = await wireMiddle();
    await page.mouse.dblclick(...middle);
    await hand.drag(middle, await hand.at('blur', [300, 200]));
    await page.mouse.move(...(await under('cells')));
    await hand.press('Shift+N');
    await page.keyboard.type('Ask about the dye');
    await hand.button('OK');
    const { layout, ...rest } = await graph();
    expect(layout).toMatchObject({ $reroutes: [{ via: [[580, 200]] }], $notes: [{ text: 'Ask about the dye' }] });
    expect(parse(GRAPH)).toMatchObject(rest);
  });

  it('makes a subgraph of the selection, previews unsaved changes inside it, and leaves by the breadcrumb', async () => {
    await hand.drag(await hand.at('blur', [-15, -40]), await hand.at('binned'));
    await hand.press('Ctrl+Shift+g');
    await hand.answer('tidy');
    await hand.waitForMark('tidy', /24/);
    expect((await graph()).nodes).toMatchObject({ tidy: { type: './tidy.yaml', in: { image: 'cells' } } });
    expect(readFileSync(join(folder, 'tidy.yaml'), 'utf8')).toContain('{ sigma: 2 } # pixels');
    await page.mouse.dblclick(...(await hand.at('tidy')));
    await page.locator('.breadcrumb b').getByText('tidy.yaml').waitFor();
    await hand.click('binned');
    await hand.fill('factor', '4');
    await hand.waitForMark('binned', /\b12\b/);
    await hand.button(`${count}.yaml`);
    await page.getByRole('dialog').getByRole('button', { name: 'Save' }).click();
    await hand.waitForMark('tidy', /\b12\b/);
    expect(await ids()).toEqual(['cells', 'tidy']);
  });

  it('shows the unit, range, default and help of a field, which takes 1e-4, scrubs and resets', async () => {
    await hand.click('blur');
    const field = page.locator('[data-field=sigma]');
    expect(await field.innerText()).toMatch(/0 to 1000, default\s1[^]*px[^]*Standard deviation/);
    expect(await page.getByRole('region', { name: 'Help' }).innerText()).toContain('SciPy');
    const { x, y } = await field.getByRole('textbox').boundingBox();
    await hand.drag([x + 20, y + 10], [x + 70, y + 10]);
    expect((await graph()).nodes.blur.with.sigma).toBe(3);
    await hand.press('Ctrl+z');
    expect(await hand.text()).toBe(GRAPH);
    await hand.fill('sigma', '1e-4');
    expect((await graph()).nodes.blur.with.sigma).toBe(1e-4);
    await hand.press('Ctrl+z');
    expect(await hand.text()).toBe(GRAPH);
    await hand.fill('sigma', '-1');
    await hand.waitForText('must be a number from 0 to 1000');
    await hand.button('Reset sigma');
    expect((await graph()).nodes.blur.with).toBeUndefined();
  });

  it('makes a parameter one of the graph, whose value is saved only as its default', async () => {
    await hand.click('binned');
    await hand.button('More for factor');
    await hand.choose('Make it a parameter of the graph');
    const promoted = await hand.text();
    await hand.fill('Value of factor', '4');
    await hand.waitForMark('binned', /Y 8 × X 12/);
    expect(await hand.text()).toBe(promoted);
    await hand.click('cells', [60, 260]);
    await hand.button('Make default');
    await hand.fill('Name of the output image', 'small');
    const { params, nodes, outputs } = await graph();
    expect([params.factor.default, nodes.binned.with, outputs]).toEqual([
      4,
      { factor: '${factor}' },
      { small: 'binned' },
    ]);
  });

  it('zooms at the pointer, pans with Space or the middle button, fits and lays out', async () => {
    const [start, other] = [await hand.at('blur', [0, 0]), await hand.at('cells', [0, 0])];
    const pointer = start.map(Math.round);
    await page.mouse.move(...pointer);
    await page.mouse.wheel(0, -200);
    await page.waitForFunction(() => document.querySelector('.lgraphcanvas').data.ds.scale > 1.1);
    const zoomed = await hand.at('blur', [0, 0]);
    expect(Math.hypot(zoomed[0] - start[0], zoomed[1] - start[1])).toBeLessThan(1);
    await hand.drag(pointer, [pointer[0] + 30, pointer[1]], 'middle');
    await page.keyboard.down('Space');
    await hand.drag([400, 400], [400, 450]);
    await page.keyboard.up('Space');
    expect(await hand.at('blur', [0, 0])).toEqual([expect.closeTo(zoomed[0] + 30), expect.closeTo(zoomed[1] + 50)]);
    expect(await hand.text()).toBe(GRAPH);
    await hand.press('.');
    expect(await hand.at('cells', [0, 0])).toEqual(other);
    await hand.press('l');
    expect((await graph()).layout.binned[0]).toBeLessThan(600);
  });

  it('zooms with two fingers', async () => {
    const touch = await page.context().newCDPSession(page);
    for (const [type, gap] of [['touchStart', 50], ['touchMove', 75], ['touchMove', 100], ['touchEnd']]) {
      const touchPoints = gap ? [-1, 1].map((side, id) => ({ id, x: 500 + side * gap, y: 600 })) : [];
      await touch.send('Input.dispatchTouchEvent', { type, touchPoints });
    }
    await page.waitForFunction(() => Math.abs(document.querySelector('.lgraphcanvas').data.ds.scale - 2) < 0.01);
    expect(await hand.text()).toBe(GRAPH);
  });

  it('fires no shortcut while typing, and lists them on ?', async () => {
    await hand.click('blur');
    await page.getByRole('textbox', { name: 'Note' }).click();
    await page.keyboard.type('Ah? l.');
    await hand.press('Backspace', 'Delete', 'Ctrl+b', 'Ctrl+m', 'Ctrl+d');
    await hand.click('cells');
    expect(await hand.text()).toBe(GRAPH.replace('# pixels\n', "# pixels\n    note: 'Ah? l'\n"));
    await hand.press('?');
    expect(await page.getByRole('dialog').innerText()).toMatch(/Bypass\s+Ctrl\+B/);
  });

  it('shows an error on the node and the field before a run, and goes there from the message', async () => {
    await hand.press('y');
    await page
      .getByRole('textbox', { name: 'YAML' })
      .fill(GRAPH.replace('sigma: 2', 'sigma: -2').replace('[280, 0]', '[5000, 0]'));
    await hand.waitForMark('blur', /must be a number from 0/);
    await hand.button('YAML');
    await page.getByRole('region', { name: 'Messages' }).getByRole('button').click();
    await page.locator('[data-field=sigma] input[aria-invalid=true]:focus').waitFor();
    expect((await hand.at('blur'))[0]).toBeLessThan(1000);
  });

  it('shows the shape, sample type and pixel size of a port before a run', async () => {
    await hand.waitForMark('binned', /float32/);
    await page.mouse.move(...(await hand.at('binned', 'image>')));
    expect(await page.getByRole('tooltip').innerText()).toMatch(/Y 16 × X 24, float32, 1 µm/);
  });

  it('builds and wires with the keyboard alone', async () => {
    await hand.press('n', 'Shift+A');
    await hand.answer('median');
    await page.getByRole('button', { name: 'Wire image' }).focus();
    await hand.press('Enter', 'ArrowDown', 'Enter');
    expect((await graph()).nodes.median.in).toEqual({ image: 'cells' });
    await page.getByRole('listbox', { name: 'Nodes' }).getByRole('option', { selected: true }).focus();
    await hand.press('ArrowUp', 'Ctrl+m', 'n');
    expect((await graph()).nodes.binned.mute).toBe(true);
  });

  it('draws every pixel of a dense screen, and finds nodes under the pointer there', async () => {
    const dense = (await openPage(browser, server.address, { deviceScaleFactor: 2 })).page;
    const other = handOn(dense);
    await other.waitForMark('blur', /float32/);
    const [x, y] = await other.at('binned', '>image');
    const { data } = decode(await dense.screenshot({ clip: { x, y, width: 1, height: 1 } }));
    await other.click('blur');
    expect(data[2] - data[0]).toBeGreaterThan(120);
    expect(await dense.getByRole('textbox', { name: 'Name' }).inputValue()).toBe('blur');
    expect(await dense.locator('.lgraphcanvas').evaluate(({ width, clientWidth }) => width / clientWidth)).toBeCloseTo(
      2,
    );
    await dense.context().close();
  });

  it('exports the graph as a picture', async () => {
    await hand.button('File');
    const [download] = await Promise.all([page.waitForEvent('download'), hand.choose('Export as a picture')]);
    const { width, data } = decode(readFileSync(await download.path()));
    expect(width).toBe(2 * (720 + 184 + 2 * 28));
    expect(new Set(data).size).toBeGreaterThan(100);
  });
});

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, it } from '@jest/globals';
import { parse } from 'yaml';
import { bundledGraphFile, bundledGraphs } from '../../../ui/bundled.js';
import { CHROMIUM, launchBrowser, openPage } from '../../support/browser.js';
import { handOn } from '../../support/canvas.js';
import { scopeflow } from '../../support/cli.js';
import { serveEditor } from '../../support/editor.js';
import { filesBelow, folderWith } from '../../support/folders.js';
import { describeIf } from '../../support/suites.js';

const GRAPH = `# Kept
scopeflow: 1
nodes:
  cells: { type: image.simulate, with: { width: 48, height: 32 } }
  blur:
    type: filter.gaussian   # spaced
    in: { image: cells }
    with: { sigma: 2 } # pixels
  save: { type: image.write, in: { image: blur }, with: { path: results/blur.ome.tif } }
`;
const MARKUP = '<img src=x onerror=alert(1)>';

describeIf(CHROMIUM, 'Chromium', 'files and runs in the editor', () => {
  const folder = folderWith({
    'spots.csv': 'x,y\n1,2\n',
    'data/make.yaml': `${GRAPH}  plain: { type: image.write, in: { image: blur }, with: { path: plain.npy } }\n`,
  });
  let server, browser, page, faults, hand;
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  async function open(name, text) {
    writeFileSync(join(folder, name), text);
    await hand.open(name);
  }
  async function setSigma(text) {
    await hand.click('blur');
    await hand.fill('sigma', text);
  }
  async function runToEnd() {
    await page.locator('.lgraphcanvas').focus();
    await hand.press('Ctrl+Enter');
    await hand.waitForMark('save', /cached/);
    await hand.waitForText(/Done in/);
  }
  async function drop(name) {
    const input = await page.context().newCDPSession(page);
    const data = { items: [], files: [join(folder, name)], dragOperationsMask: 1 };
    for (const type of ['dragEnter', 'dragOver', 'drop'])
      await input.send('Input.dispatchDragEvent', { type, x: 300, y: 150, data });
  }

  beforeAll(async () => {
    scopeflow(folder, 'run', 'data/make.yaml');
    [server, browser] = await Promise.all([serveEditor(folder), launchBrowser()]);
    ({ page, faults } = await openPage(browser, server.address));
    hand = handOn(page);
  });
  afterEach(() => expect(faults.splice(0)).toEqual([]));
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  it('builds a graph from nothing, previews, undoes and saves it, and gets what the command line gets', async () => {
    const before = filesBelow(folder);
    await hand.button('Gallery');
    await hand.button('New graph');
    await page.mouse.dblclick(80, 130);
    await hand.answer('simulate');
    await hand.fill('width', '64');
    await hand.fill('height', '40');
    await hand.drag(await hand.at('simulate', 'image>'), [400, 170]);
    await hand.answer('blur');
    await hand.fill('sigma', '3');
    await hand.fill('sigma', '9');
    await hand.click('gaussian', 'image>');
    await page.locator('.viewer[aria-busy=false] .picture').waitFor();
    await hand.press('Ctrl+z');
    await page.getByRole('region', { name: 'Preview' }).getByText('gaussian').first().waitFor();
    await hand.drag(await hand.at('gaussian', 'image>'), [700, 170]);
    await hand.answer('image.write');
    await hand.fill('Name', 'save');
    await hand.fill('path', 'made.npy');
    await hand.waitForMark('save', /stale/);
    expect(filesBelow(folder)).toEqual(before);
    await hand.press('Ctrl+s');
    await hand.answer('built');
    await hand.waitForSaved();
    await runToEnd();

    expect(parse(read('built.yaml')).nodes).toEqual({
      simulate: { type: 'image.simulate', with: { width: 64, height: 40 } },
      gaussian: { type: 'filter.gaussian', in: { image: 'simulate' }, with: { sigma: 3 } },
      save: { type: 'image.write', in: { image: 'gaussian' }, with: { path: 'made.npy' } },
    });
    const other = folderWith({ 'built.yaml': read('built.yaml') });
    expect(scopeflow(other, 'run', 'built.yaml').status).toBe(0);
    expect(readFileSync(join(folder, 'made.npy')).equals(readFileSync(join(other, 'made.npy')))).toBe(true);
  });

  it('opens every bundled graph from the gallery, and saves it byte for byte', async () => {
    const before = filesBelow(folder);
    for (const name of bundledGraphs()) {
      await hand.button('Gallery');
      await page.getByRole('article', { name, exact: true }).getByRole('button', { name: 'Open' }).click();
      await page.locator('.breadcrumb b').getByText(`${name}.yaml`, { exact: true }).waitFor();
      await hand.press('Ctrl+s');
      await hand.answer(`${name}.yaml`);
      const question = page.getByRole('button', { name: 'Leave as written' });
      await question.or(page.getByText(`Saved ${name}.yaml`)).waitFor();
      if (await question.isVisible()) await question.click();
      await hand.waitForText(`Saved ${name}.yaml`);
      expect(readFileSync(join(folder, `${name}.yaml`)).equals(readFileSync(bundledGraphFile(name)))).toBe(true);
    }
    expect(filesBelow(folder)).toEqual([...before, ...bundledGraphs().map((name) => `${name}.yaml`)].sort());
  });

  it('saves one changed parameter as one changed line, among comments, CRLF and unknown nodes', async () => {
    const text = `\uFEFF${GRAPH}  odd: { type: "${MARKUP}", in: { x: blur }, with: { k: 007 } }\n`.replaceAll(
      '\n',
      '\r\n',
    );
    await open('one.yaml', text);
    await hand.click('odd');
    await hand.waitForText(MARKUP);
    expect(await page.locator('img[src=x]').count()).toBe(0);
    await setSigma('3.5');
    await hand.waitForText('Unsaved');
    await hand.press('Ctrl+s');
    await hand.waitForSaved();
    expect(read('one.yaml')).toBe(text.replace('sigma: 2', 'sigma: 3.5'));
  });

  it('marks as stale, and makes again, only what an edit changes after a run', async () => {
    await open(
      'states.yaml',
      `${GRAPH}  raw: { type: image.write, in: { image: cells }, with: { path: results/raw.tif } }\n`,
    );
    await runToEnd();
    expect(await hand.mark('blur')).toMatchObject({ state: 'cached', ms: expect.any(Number) });
    await setSigma('1');
    await hand.waitForMark('blur', /stale/);
    expect([(await hand.mark('cells')).state, (await hand.mark('save')).state]).toEqual(['cached', 'stale']);
    await hand.waitForText('2 files written');
    await runToEnd();
    await hand.waitForText('1 file written');
  });

  it('opens a bundled graph on data chosen in the file picker', async () => {
    await hand.button('Gallery');
    const isUnsaved = (await page.locator('.tag.unsaved').count()) > 0;
    await page.getByRole('article', { name: 'preprocess' }).getByRole('button', { name: 'My data…' }).click();
    await page.getByRole('option', { name: 'data' }).click();
    await page.getByRole('option', { name: 'plain.npy' }).waitFor();
    await page.getByRole('option', { name: 'results' }).click();
    await page.getByRole('option', { name: 'blur.ome.tif' }).dblclick();
    if (isUnsaved) await hand.button('Discard');
    await hand.waitForMark('stack', /Y 32 × X 48/);
    expect(await hand.text()).toBe(readFileSync(bundledGraphFile('preprocess'), 'utf8'));
  });

  it('makes a reader of a dropped image or table, and opens a dropped graph or a result that carries one', async () => {
    await open('empty.yaml', 'scopeflow: 1\nnodes: {}\n');
    await drop('data/plain.npy');
    await hand.waitForMark('read', /Y 32 × X 48/);
    await drop('spots.csv');
    await hand.waitForMark('read2', /stale/);
    expect(parse(await hand.text()).nodes.read2.type).toBe('table.read');
    await drop('data/make.yaml');
    await hand.button('Discard');
    await hand.waitForMark('blur', /./);
    expect(await hand.text()).toBe(read('data/make.yaml'));
    await hand.open('empty.yaml');
    await drop('data/results/blur.ome.tif');
    await hand.waitForMark('blur', /stale|cached/);
    expect(parse(await hand.text()).nodes.blur.with.sigma).toBe(2);
  });

  it('shows a run going on, and stops it with nothing written', async () => {
    await open('long.yaml', GRAPH.replace('width: 48, height: 32', 'frames: 20000').replace('results/', 'long/'));
    await hand.press('Ctrl+Enter');
    await hand.waitForMark('save', /running/);
    await hand.button('Stop run');
    await hand.waitForText(/Stopped after/);
    expect(existsSync(join(folder, 'long/blur.ome.tif'))).toBe(false);
  });

  it('shows on its node why a run failed', async () => {
    await open('fails.yaml', GRAPH.replace('results/blur.ome.tif', 'spots.csv/blur.ome.tif'));
    await hand.press('Ctrl+Enter');
    await hand.waitForText(/Failed after/);
    await hand.waitForMark('save', /failed.*not a folder/);
  });

  it('follows a change on disk, but never over unsaved work', async () => {
    await open('disk.yaml', GRAPH);
    writeFileSync(join(folder, 'disk.yaml'), GRAPH.replace('Kept', 'Theirs'));
    await hand.waitForText('disk.yaml changed on disk, and was read again');
    await setSigma('5');
    writeFileSync(join(folder, 'disk.yaml'), GRAPH);
    await hand.waitForText(/you have changes that are not saved/);
    expect(await hand.text()).toMatch(/Theirs[^]*sigma: 5/);
    await hand.press('Ctrl+s');
    await hand.button('Cancel');
    expect(read('disk.yaml')).toBe(GRAPH);
    await hand.button('Load from disk');
    await hand.waitForSaved();
    expect(await hand.text()).toBe(GRAPH);
  });

  it('keeps unsaved work through another graph, a reload and the loss of the server', async () => {
    await open('kept.yaml', GRAPH);
    await setSigma('6');
    await hand.button('File');
    await hand.choose('New graph');
    await hand.button('Cancel');
    page.once('dialog', (dialog) => dialog.accept());
    await page.reload();
    await hand.waitForText('Unsaved');
    expect(await hand.text()).toContain('sigma: 6');

    await server.stop('SIGKILL');
    await hand.waitForText(/connection to scopeflow is lost/);
    await setSigma('7');
    const context = page.context();
    await page.close();
    server = await serveEditor(folder, '--port', server.port);
    page = await context.newPage();
    hand = handOn(page);
    await page.goto(server.address);
    await hand.button('Recover');
    await hand.button('Save');
    await hand.waitForSaved();
    expect(read('kept.yaml')).toBe(GRAPH.replace('sigma: 2', 'sigma: 7'));
  });
});

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from '@jest/globals';
import { decode } from 'fast-png';
import { ScopeflowError } from '../../../engine/errors.js';
import { runGraph } from '../../../engine/run/run.js';
import { pageOf } from '../../../ui/report/page.js';
import { previewOf } from '../../../ui/report/previews.js';
import { CHROMIUM, launchBrowser, openPage } from '../../support/browser.js';
import { scopeflow } from '../../support/cli.js';
import { folderWith } from '../../support/folders.js';
import { graphOf, withWork } from '../../support/graphs.js';
import { image } from '../../support/images.js';
import { saved } from '../../support/stored.js';
import { describeIf } from '../../support/suites.js';

const ODD = `<img src=x onerror="document.title=1"> & ' <style>`;
const ODD_NAME = process.platform === 'win32' ? `a&amp;'` : `<b>"a&amp;'`;
const GRAPH = {
  scopeflow: 1,
  title: `</title>${ODD}`,
  params: { remark: { type: 'string', default: ODD, description: ODD } },
  nodes: {
    read: { type: 'image.read', with: { path: 'raw' } },
    save: { type: 'image.write', in: { image: 'read' }, with: { path: 'out/{name}.ome.tif' } },
    measured: { type: 'measure.statistics', in: { image: 'read' } },
    table: { type: 'table.write', in: { table: 'measured' }, with: { path: 'out/all.csv' } },
    shown: { type: 'figure.image', in: { image: 'read' }, with: { title: '${remark}' } },
    figure: { type: 'figure.write', in: { figure: 'shown' }, with: { path: 'out/{name}.svg' } },
  },
  outputs: { [ODD]: 'measured.mean' },
};

async function batch() {
  const ramp = readFileSync(
    await saved(
      image({ y: 8, x: 8 }, 'uint8', ({ x }) => x),
      'a.npy',
    ),
  );
  return folderWith({ 'graph.yaml': JSON.stringify(GRAPH), [`raw/${ODD_NAME}.npy`]: ramp, 'raw/bad.npy': 'no image' });
}

const pageFor = (account) => withWork((work) => pageOf({ warnings: [], started: new Date(), ms: 1, ...account }, work));
const preview = async (path, kind) => withWork((work) => previewOf(path, kind, work));
const pictureIn = ({ body }) => decode(Buffer.from(/base64,([^"]*)/.exec(body.text)[1], 'base64'));

describeIf(CHROMIUM, 'Chromium', 'a report in a browser', () => {
  it('shows a failed run with what was up to date, loads nothing, and keeps text as text', async () => {
    const folder = await batch();
    const statuses = [1, 2].map(
      () => scopeflow(folder, 'run', 'graph.yaml', '--keep-going', '--report', 'r.html').status,
    );
    expect(statuses).toEqual([1, 1]);
    const browser = await launchBrowser();
    try {
      const { page, faults } = await openPage(browser, pathToFileURL(join(folder, 'r.html')).href);
      const texts = (selector) => page.locator(selector).allTextContents();
      expect(await texts('h1')).toEqual([GRAPH.title]);
      expect(await texts('.verdict')).toEqual(['✕ 1 item failed']);
      expect(await texts('#failures li')).toEqual([expect.stringMatching(/bad\.npy in node read.*recognised/)]);
      expect(await texts('#warnings li')).toEqual([expect.stringContaining('are left out')]);
      expect(await texts('#outputs th, #outputs td')).toEqual(['name', ODD, ODD_NAME, '3.5']);
      expect(await texts('figure:has(.tag) figcaption b')).toEqual(
        expect.arrayContaining([`${ODD_NAME}.svg`, `${ODD_NAME}.ome.tif`]),
      );
      expect(await texts('figure.table td')).toEqual(expect.arrayContaining([ODD_NAME, '64', '3.5', '224']));
      expect((await texts('#graph .id')).sort()).toEqual(Object.keys(GRAPH.nodes).sort());
      expect([await texts('#graph .failed .id'), await page.locator('#graph .wire').count()]).toEqual([['read'], 5]);
      expect(await texts('#parameters .set')).toContain(`title: ${ODD}`);
      const inPage = await page.evaluate(() => ({
        drawn: [...document.images].map((each) => each.naturalWidth > 0),
        loaded: performance.getEntriesByType('resource').length,
        scripts: document.scripts.length,
      }));
      expect({ ...inPage, faults }).toEqual({ drawn: [true], loaded: 0, scripts: 0, faults: [] });

      const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
      await page.emulateMedia({ colorScheme: 'dark' });
      expect(await paper()).not.toBe('rgb(255, 255, 255)');
      await page.emulateMedia({ media: 'print' });
      expect(await paper()).toBe('rgb(255, 255, 255)');
    } finally {
      await browser.close();
    }
  });
});

describe('a report', () => {
  it('is refused before the run if it would replace a file of the user', async () => {
    const folder = await batch();
    writeFileSync(join(folder, 'mine.html'), 'mine');
    const { status, stderr } = scopeflow(folder, 'run', 'graph.yaml', '--keep-going', '--report', 'mine.html');
    expect([status, stderr]).toEqual([1, expect.stringContaining('mine.html: it exists')]);
    expect([readFileSync(join(folder, 'mine.html'), 'utf8'), existsSync(join(folder, 'out'))]).toEqual(['mine', false]);
    expect(scopeflow(folder, 'run', 'graph.yaml', '--force', '--report', 'graph.yaml').status).toBe(2);
  });

  it('counts the frames that were acquired and gathered, and is not taken for a result to repeat', () => {
    const nodes = {
      live: { type: 'camera.live', with: { count: 3 } },
      film: { type: 'image.stack', in: { image: 'live' } },
      save: { type: 'image.write', in: { image: 'film' }, with: { path: 'film.npy' } },
    };
    const folder = folderWith({ 'graph.yaml': JSON.stringify({ scopeflow: 1, nodes }) });
    expect(scopeflow(folder, 'run', 'graph.yaml', '--report', 'r.html')).toMatchObject({ status: 0 });
    expect(readFileSync(join(folder, 'r.html'), 'utf8')).toContain('<dt>Items done</dt><dd>3</dd>');
    const { status, stderr } = scopeflow(folder, 'run', 'r.html');
    expect([status, stderr]).toEqual([2, expect.stringContaining('r.html is the report of a run')]);
  });

  it('stays small for 10,000 items, and says what it leaves out', async () => {
    const folder = await batch();
    const graph = await graphOf(GRAPH, { folder });
    const many = (make) => Array.from({ length: 10_000 }, (_, n) => make(n));
    const files = many((n) => join(folder, `out/${n}.ome.tif`));
    const result = {
      ...(await runGraph(graph, { dryRun: true })),
      files,
      writers: Object.fromEntries(files.map((file) => [file, 'save'])),
      errors: many((n) => new ScopeflowError('unreadable', { file: `${n}.tif` })),
      outputs: { mean: many((n) => ({ keys: { name: `${n}` }, type: 'number', value: n })) },
    };
    const page = await pageFor({ graph, result, warnings: many((n) => `warning ${n}`) });
    expect(page.length).toBeLessThan(100_000);
    const notes = ['9,800 more failures', '9,800 more warnings', '9,900 more files', 'first 12 of 10,000 rows'];
    for (const words of [...notes, '<b>0.ome.tif', '<b>9999.ome.tif', 'No preview: cannot read'])
      expect(page).toContain(words);
  });

  it('draws each subgraph of a large graph as one box', async () => {
    const one = { type: 'number.math', with: { expression: '1' } };
    const nodes = Object.fromEntries(Array.from({ length: 100 }, (_, n) => [`n${n}`, one]));
    const folder = folderWith({ 'sub.yaml': JSON.stringify({ scopeflow: 1, nodes }) });
    const graph = await graphOf({ nodes: { a: { type: './sub.yaml' }, b: { type: './sub.yaml' } } }, { folder });
    const page = await pageFor({ graph, result: await runGraph(graph) });
    expect(page.match(/<title>\w+: [^<]*/g)).toEqual([
      '<title>a: subgraph of 100 nodes',
      '<title>b: subgraph of 100 nodes',
    ]);
  });
});

describe('a preview', () => {
  it('shows the maximum of a stack', async () => {
    const halves = image({ z: 2, y: 300, x: 300 }, 'uint8', ({ z, y, x }) => ((z ? y : x) < 150 ? 9 : 0));
    const { data, width } = pictureIn(await preview(await saved(halves, 'a.ome.tif'), 'image'));
    const corners = [0, 299].flatMap((y) => [0, 299].map((x) => data[3 * (y * width + x)]));
    expect(corners).toEqual([255, 255, 255, 0]);
  });

  it.each([
    [1, 'middle part'],
    [4, undefined],
  ])('of a huge plane with %d levels is small', async (pyramid, part) => {
    const huge = image({ y: 4200, x: 4200 }, 'uint8', new Uint8Array(4200 ** 2));
    const shown = await preview(await saved(huge, 'a.ome.tif', { pyramid, compression: 'none' }), 'image');
    expect(pictureIn(shown).width).toBeLessThanOrEqual(384);
    expect([/Y 4200 × X 4200/.test(shown.about.text), /Shown: (.*?)</.exec(shown.about.text)?.[1]]).toEqual([
      true,
      part,
    ]);
  });

  it('of a large table reads only its top', async () => {
    const folder = folderWith({ 'a.csv': `n,text\n${'1,abcdefg\n'.repeat(900_000)}"broken` });
    const { body } = await preview(join(folder, 'a.csv'), 'table');
    expect(body.text.match(/<td>abcdefg/g)).toHaveLength(12);
  });
});

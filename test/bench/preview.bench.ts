import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { CHROMIUM, launchBrowser, openPage } from '../support/browser.js';
import { serveEditor } from '../support/editor.js';
import { folderWith } from '../support/folders.js';
import { ours, timed } from './race.js';

const PLANES = Number(process.env.SCOPEFLOW_BENCH_PLANES ?? 512);
const PLANE_BYTES = 2 * 2048 ** 2;
const SCREENS = {
  '1366 × 768': {},
  '1920 × 1080 at twice the density': { viewport: { width: 1920, height: 1080 }, deviceScaleFactor: 2 },
};

const folder = folderWith({
  'make.yaml': `scopeflow: 1
nodes:
  cells: { type: image.simulate, with: { width: 2048, height: 2048 } }
  one: { type: image.select, in: { image: cells }, with: { channels: 0 } }
  save: { type: image.write, in: { image: one }, with: { path: plane.npy } }`,
  'blur.yaml': `scopeflow: 1
nodes:
  raw: { type: image.read, with: { path: stack.raw, dtype: uint16, shape: [${PLANES}, 2048, 2048] } }
  blur: { type: filter.gaussian, in: { image: raw }, with: { sigma: 1 } }`,
});

function makeStack() {
  timed(ours('run', 'make.yaml'), folder);
  const plane = readFileSync(join(folder, 'plane.npy')).subarray(-PLANE_BYTES);
  const file = openSync(join(folder, 'stack.raw'), 'w');
  for (let z = 0; z < PLANES; z++) writeSync(file, plane);
  closeSync(file);
}

/** By the browser's clock: from the Enter key to the end of the frame in which the last new tile is drawn. */
async function repaint(page: Page, sigma: number): Promise<number> {
  await page.getByRole('textbox', { name: /^sigma$/i }).fill(String(sigma));
  await page.evaluate(() => {
    const picture = document.querySelector('.picture') as HTMLElement;
    const before = picture.dataset.source;
    let start = NaN;
    addEventListener('keydown', ({ timeStamp }) => (start = timeStamp), { capture: true, once: true });
    globalThis.repainted = new Promise((resolve) => {
      const watcher = new MutationObserver(() => {
        if (picture.dataset.source === before || picture.ariaBusy === 'true') return;
        watcher.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
      });
      watcher.observe(picture, { attributes: true });
    });
  });
  await page.keyboard.press('Enter');
  return page.evaluate(() => globalThis.repainted);
}

const size = `${((PLANES * PLANE_BYTES) / 1e9).toFixed(1)} GB`;
console.log(`\nA new σ, from 1 to 4, for a Gaussian on a whole plane of 2048 × 2048 of a ${size} stack, in the editor`);
if (CHROMIUM) {
  makeStack();
  const browser = await launchBrowser();
  const server = await serveEditor(folder, 'blur.yaml');
  try {
    for (const [screen, [name, options]] of Object.entries(SCREENS).entries()) {
      const { page } = await openPage(browser, server.address, options);
      await page.getByRole('button', { name: 'List' }).click();
      await page.getByRole('option', { name: /^blur/ }).click();
      await page.getByRole('button', { name: 'List' }).click();
      await page.locator('.picture[aria-busy=false]').waitFor();
      const times: number[] = [];
      // No value comes twice, so nothing is shown from a cache.
      for (let step = 1; step <= 15; step++) times.push(await repaint(page, (100 + 20 * step - screen) / 100));
      times.sort((a, b) => a - b);
      console.log(`  ${name.padEnd(34)}median ${times[7].toFixed(0)} ms, slowest ${times[14].toFixed(0)} ms`);
      await page.close();
    }
  } finally {
    await browser.close();
    await server.stop();
  }
} else {
  console.log('  not run: needs chromium on the PATH or in SCOPEFLOW_CHROMIUM');
}

// Pans a graph of 200 nodes in Chromium, without a GPU, and times each frame.
import { quantile, sum } from 'd3-array';
import { stringify } from 'yaml';
import { CHROMIUM, launchBrowser, openPage } from '../support/browser.js';
import { handOn } from '../support/canvas.js';
import { serveEditor } from '../support/editor.js';
import { folderWith } from '../support/folders.js';

const COLUMNS = 15;
const FRAMES = Number(process.env.SCOPEFLOW_BENCH_FRAMES ?? 240);

function graphText(): string {
  const [nodes, layout] = [{}, {}];
  for (let index = 0; index < 200; index++) {
    const [row, column] = [Math.floor(index / COLUMNS), index % COLUMNS];
    const image = `n${row > 0 && column % 3 === 0 ? index - COLUMNS - 1 : index - 1}`;
    nodes[`n${index}`] =
      column === 0
        ? { type: 'image.simulate', with: { seed: row } }
        : { type: 'filter.gaussian', in: { image }, with: { sigma: 1 + column / 10 } };
    layout[`n${index}`] = [column * 250, row * 150];
  }
  return stringify({ scopeflow: 1, nodes, layout });
}

/** Drags with the middle button, one step a frame. Gives the times between frames. */
async function pan(page): Promise<number[]> {
  await page.mouse.move(500, 400);
  await page.mouse.down({ button: 'middle' });
  const times = await page.evaluate(async (frames) => {
    const canvas = document.querySelector('.lgraphcanvas');
    const [stamps, before] = [[], canvas.data.ds.offset[0]];
    for (let frame = 0; frame <= frames; frame++) {
      const [clientX, clientY] = [500 + 120 * Math.sin(frame / 20), 400 + 60 * Math.cos(frame / 20)];
      canvas.dispatchEvent(new PointerEvent('pointermove', { clientX, clientY }));
      stamps.push(await new Promise(requestAnimationFrame));
    }
    if (canvas.data.ds.offset[0] === before) throw new Error('the view did not move');
    return stamps.slice(1).map((stamp, index) => stamp - stamps[index]);
  }, FRAMES);
  await page.mouse.up({ button: 'middle' });
  return times;
}

if (CHROMIUM) {
  const server = await serveEditor(folderWith({ 'large.yaml': graphText() }), 'large.yaml');
  const browser = await launchBrowser();
  const rows = {};
  const system = await browser.newBrowserCDPSession();
  const cpuSeconds = async () =>
    sum((await system.send('SystemInfo.getProcessInfo')).processInfo, ({ cpuTime }) => cpuTime);
  try {
    for (const deviceScaleFactor of [1, 2]) {
      const { page } = await openPage(browser, server.address, { deviceScaleFactor });
      const hand = handOn(page);
      await hand.button('Preview');
      await hand.waitForMark('n199', /float32/);
      for (const view of ['as it opens', 'zoomed to fit', 'full size']) {
        if (view === 'zoomed to fit') await hand.press('.');
        if (view === 'full size') await hand.click('n112').then(() => hand.press('f'));
        const before = await cpuSeconds();
        const times = await pan(page);
        const cpu = (await cpuSeconds()) - before;
        rows[`${view}, pixel ratio ${deviceScaleFactor}`] = {
          'nodes in view': await page.evaluate(() => document.querySelector('.lgraphcanvas').data.visible_nodes.length),
          'CPU ms a frame': Number(((1000 * cpu) / FRAMES).toFixed(1)),
          'median ms': Number(quantile(times, 0.5).toFixed(1)),
          '95th percentile ms': Number(quantile(times, 0.95).toFixed(1)),
          'longest ms': Number(Math.max(...times).toFixed(1)),
        };
      }
      await page.close();
    }
  } finally {
    await Promise.all([browser.close(), server.stop()]);
  }
  console.log('\nPanning 200 nodes at 1366 × 768: the time from frame to frame, which is 16.7 ms at best');
  console.table(rows);
} else {
  console.log('The canvas benchmark needs Chromium.');
}

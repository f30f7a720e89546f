import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it } from '@jest/globals';
import { serveEditor } from '../../support/editor.js';
import { DARK, isMove, sidecarOf, simulatedRig } from '../../support/microscope.js';
import { describeWithBrowser } from '../../support/suites.js';

const MARKUP = '<img src=x onerror=alert(1)>';

describeWithBrowser('the microscope panel', (open) => {
  let server;
  afterEach(() => server.stop());

  async function armed() {
    const { folder, rig, log } = simulatedRig({}, (described) => {
      described.name = MARKUP;
      described.sweep.duration = 0.05;
      delete described.filterWheel.device;
    });
    server = await serveEditor(folder, '--rig', rig, '--threads', '1');
    const { page, faults } = await open(server.address);
    const button = (name) => page.getByRole('button', { name, exact: true });
    const field = (label) => page.getByLabel(label, { exact: true });
    async function type(label, text, key = 'Enter') {
      await field(label).click({ clickCount: 3 });
      await page.keyboard.type(String(text));
      await page.keyboard.press(key);
    }
    const shows = (label, text) => field(label).filter({ hasText: text }).waitFor();
    await button('Microscope').click();
    await button('Arm').waitFor();
    expect([await button('Live').isDisabled(), log()]).toEqual([true, []]);
    await button('Arm').click();
    await button('Disarm').waitFor();
    return { page, faults, folder, log, button, field, type, shows, state: () => log().at(-1)!.state };
  }

  it('runs live, jogs by button, key and gamepad, and stops from another view', async () => {
    const { page, faults, log, button, field, type, shows, state } = await armed();
    await shows('Microscope status', `simulated: ${MARKUP}`);
    await button('Live').click();
    await shows('Light', '488 nm · left');
    const first = await page.locator('.scope .picture[data-source]').getAttribute('data-source');
    await page.locator(`.scope .picture:not([data-source="${first}"])`).waitFor();

    await type('Y position', 999, 'Tab');
    await button('X up').click();
    await shows('Position', 'X100.0');
    await button('Zero').first().click();
    await shows('Position', 'X0.0');
    await type('X position', 200);
    await shows('Position', 'X200.0');
    await field('Jog by keys').click();
    await page.getByText('Page Up, Page Down').waitFor();
    await page.keyboard.press('PageUp');
    await shows('Position', 'Z10.0');
    expect(
      log()
        .filter(isMove)
        .map(({ to }) => to),
    ).toEqual([{ x: 100 }, { x: 300 }, { z: 10 }]);

    // No browser can be given a real one. This stick rests, is pushed down once, and rests again.
    await page.evaluate(() => {
      let polls = 0;
      const buttons = Array(16).fill({ pressed: false });
      navigator.getGamepads = () => [{ mapping: 'standard', buttons, axes: [0, Number(++polls === 3), 0, 0] }];
    });
    await field('Gamepad').click();
    await shows('Position', 'Y100.0');

    await field('Filter').selectOption({ label: 'Quad' });
    await page.getByText('Change the filter to Quad').waitFor();
    await button('Done').click();
    await shows('Light', '488 nm · left');
    await button('Gallery').click();
    await button('STOP').click();
    await shows('Light', 'Dark');
    await field('Progress').waitFor({ state: 'detached' });
    expect([state(), await field('Jog by keys').getAttribute('aria-checked'), faults]).toMatchObject([
      DARK,
      'false',
      [],
    ]);
  });

  it('lays out tiles, shows a problem as it is typed, runs the plan, and edits its rows', async () => {
    const { page, faults, folder, button, field, type, shows, state } = await armed();
    await button('Tiles…').click();
    await button('Here').first().click();
    // A field is 320 × 240 µm, so the steps are 288 and 216.
    for (const [axis, value] of Object.entries({ X: 200, Y: 200, Z: 10 })) await type(`Opposite corner ${axis}`, value);
    await page.getByText('2 × 2 tiles, 4 stacks').waitFor();
    await button('Add to the plan').click();
    await shows('Findings', '4 stacks · 12 planes');
    await type('X of row 4', 30000);
    await shows('Findings', /Row 4: .*limit/);
    expect(await button('Run list').isDisabled()).toBe(true);
    await button('Undo the last change to the plan').click();
    await field('Filter of row 4').selectOption({ label: 'Quad' });
    await button('Run list').click();
    await page.getByText('Change the filter to Quad').waitFor();
    await button('Done').click();
    await shows('Findings', 'The last run is complete');
    const stacks = readdirSync(join(folder, 'acquired'))
      .filter((name) => name.endsWith('.ome.tif'))
      .sort();
    const taken = stacks.map((name) => sidecarOf(join(folder, 'acquired', name))[0]);
    expect(taken.map(({ x_pos, y_pos, z_planes, Status }) => `${x_pos} ${y_pos} ${z_planes} ${Status}`)).toEqual([
      '0 0 3 complete',
      '0 216 3 complete',
      '288 0 3 complete',
      '288 216 3 complete',
    ]);
    expect([state(), faults]).toMatchObject([DARK, []]);

    const choose = async (menu, name) => {
      await button(menu).click();
      await page.getByRole('menuitem', { name }).click();
    };
    await button('Row 4').click();
    await choose('Go to', 'Its last plane');
    await shows('Position', 'X288.0Y216.0Z10.0');
    await button('Row 1').click();
    await button('Copy the rows').click();
    await choose('Mark', 'X, Y and rotation');
    await button('Focus…').click();
    await button('Here').first().click();
    await type('Second plane Z', 110);
    await type('Second plane F', 5050);
    await button('Set the focus of 1 row').click();
    await button('Move the rows up').click();
    const cells = ['X', 'F start', 'F end'].map((heading) => field(`${heading} of row 1`).inputValue());
    expect([await Promise.all(cells), faults]).toEqual([['288', '4995', '5000'], []]);
  });
});

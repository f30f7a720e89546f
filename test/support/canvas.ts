import type { Page } from 'playwright-core';

type Point = [number, number];

/** Works the editor's page with real mouse and keyboard events. It reads the canvas only to know where things are. */
export function handOn(page: Page) {
  /** A point on the screen: from a node's corner, or one of its ports, as `>name` for an input and `name>` for an output. */
  const at = (id: string, where: Point | string = [70, 14]): Promise<Point> =>
    page.evaluate(
      ([title, place]) => {
        const canvas = document.querySelector('.lgraphcanvas');
        const { graph, ds } = canvas.data;
        const node = graph.findNodeByTitle(title);
        const offset =
          typeof place === 'string' ? node.socket(place.replace('>', ''), place.startsWith('>')).pos : place;
        const [x, y] = ds.convertOffsetToCanvas([node.pos[0] + offset[0], node.pos[1] + offset[1]]);
        const { left, top } = canvas.getBoundingClientRect();
        return [left + x, top + y];
      },
      [id, where],
    );
  const hand = {
    at,
    /** The graph's text, as the page keeps it against a reload. */
    text: (): Promise<string> => page.evaluate(() => JSON.parse(sessionStorage['scopeflow.open']).at(-1).text),
    /** What the canvas draws on a node. */
    mark: (id: string) =>
      page.evaluate((title) => document.querySelector('.lgraphcanvas').data.graph.findNodeByTitle(title).mark, id),
    async waitForMark(id: string, pattern: RegExp) {
      await page.waitForFunction(
        ([title, source]) =>
          RegExp(source).test(
            JSON.stringify(document.querySelector('.lgraphcanvas')?.data.graph.findNodeByTitle(title)?.mark),
          ),
        [id, pattern.source],
      );
    },
    click: async (id: string, where?: Point | string) => page.mouse.click(...(await at(id, where))),
    async drag(from: Point, to: Point, button: 'left' | 'middle' = 'left') {
      await page.mouse.move(...from);
      await page.mouse.down({ button });
      await page.mouse.move(...to, { steps: 2 });
      await page.mouse.up({ button });
    },
    async press(...keys: string[]) {
      for (const key of keys) await page.keyboard.press(key.replace('Ctrl', 'ControlOrMeta'));
    },
    /** Types into the field that the open dialog or palette starts in, and presses Enter. */
    async answer(text: string) {
      await page.locator('[role=dialog] :is(input, textarea):focus').fill(text);
      await hand.press('Enter');
    },
    async fill(label: string, text: string) {
      await page.getByRole('textbox', { name: label, exact: true }).click();
      await hand.press('Ctrl+a');
      await page.keyboard.insertText(text);
      await hand.press('Enter');
    },
    button: (name: string) => page.getByRole('button', { name, exact: true }).click(),
    choose: (name: string) => page.getByRole('menuitem', { name, exact: true }).click(),
    waitForText: (text: string | RegExp) => page.getByText(text).filter({ visible: true }).first().waitFor(),
    waitForSaved: () => page.locator('.tag.unsaved').waitFor({ state: 'detached' }),
    /** Opens a file of the working folder, dropping any unsaved work. */
    async open(name: string) {
      await page.getByRole('button', { name: 'Graph', exact: true }).click();
      const unsaved = await page.locator('.tag.unsaved').count();
      await page.locator('.lgraphcanvas').focus();
      await hand.press('Ctrl+o');
      await hand.answer(name);
      for (let asked = 0; asked < unsaved; asked++) await hand.button('Discard');
      await page.locator('.breadcrumb b').getByText(name, { exact: true }).waitFor();
    },
  };
  return hand;
}

import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { mayLoadPlugins } from '../../../ui/server/drafts.js';
import { filesBelow, folderWith } from '../../support/folders.js';
import { runNode } from '../../support/graphs.js';
import { image } from '../../support/images.js';
import { editorsOfTests } from '../../support/server.js';

const OUTSIDE = 'outside the folders that the editor was started with';
const draft = (nodes: object, more = {}) => ({ text: JSON.stringify({ scopeflow: 1, nodes, ...more }, null, 1) });
const reading = (path: string, type = 'image.read') => draft({ raw: { type, with: { path } } });
const SMALL = { type: 'image.simulate', with: { width: 32, height: 32, frames: 1 } };

/** A folder for the editor, and beside it one whose name starts the same. `link` in the first leads to the second. */
function twoFolders() {
  const top = folderWith({
    'data/own.csv': 'a\n1\n',
    'data-private/t.csv': 'secret\n1\n',
    'data-private/g.yaml': 'secret: 1',
  });
  const [inside, outside] = [join(top, 'data'), join(top, 'data-private')];
  symlinkSync(outside, join(inside, 'link'), 'junction');
  return { inside, outside };
}

describe("the editor's folders", () => {
  const editorIn = editorsOfTests();

  /** Why the first tile or the rows of the node `raw` cannot be seen. */
  async function refusalOf({ call }, given) {
    try {
      const { value } = await call('preview.open', { draft: given, node: 'raw' });
      if (value.type === 'image')
        await call('preview.tile', { id: value.id, t: 0, c: 0, z: 0, y: 0, x: 0, height: 1, width: 1, step: 1 });
      return value.reason;
    } catch (error) {
      return error.message;
    }
  }

  it('lists, reads and saves nothing outside them, by any way there', async () => {
    const { inside, outside } = twoFolders();
    symlinkSync(join(outside, 'new.yaml'), join(inside, 'dangling.yaml'));
    symlinkSync(outside, join(inside, 'uploads'), 'junction');
    const { call, upload } = await editorIn(inside);
    for (const way of [outside, '../data-private', 'link', 'missing/../link']) {
      await expect(call('folder.list', { path: way })).rejects.toThrow(OUTSIDE);
      await expect(call('graph.read', { path: `${way}/g.yaml` })).rejects.toThrow(OUTSIDE);
      await expect(call('graph.watch', { path: `${way}/g.yaml` })).rejects.toThrow(OUTSIDE);
      await expect(call('graph.save', { path: `${way}/new/new.yaml`, text: '', version: null })).rejects.toThrow(
        OUTSIDE,
      );
      await expect(call('graph.check', { path: `${way}/g.yaml`, text: '' })).rejects.toThrow(OUTSIDE);
    }
    await expect(call('graph.save', { path: 'dangling.yaml', text: '', version: null })).rejects.toThrow(OUTSIDE);
    expect((await upload('a.tif', 'x')).body).toContain(OUTSIDE);
    expect((await call('folder.list', {})).entries.map(({ name }) => name)).toEqual(['own.csv']);
    expect(readdirSync(outside)).toEqual(['g.yaml', 't.csv']);
  });

  it('follows a link into another of them', async () => {
    const { inside, outside } = twoFolders();
    const editor = await editorIn(inside, { folders: [inside, outside] });
    expect((await editor.call('graph.read', { path: 'link/g.yaml' })).text).toBe('secret: 1');
    expect(await refusalOf(editor, reading('link/*.csv', 'table.read'))).toBeUndefined();
  });

  it('lets no node, pattern or subgraph read outside them', async () => {
    const { inside, outside } = twoFolders();
    mkdirSync(join(inside, 'batch'));
    symlinkSync(join(outside, 't.csv'), join(inside, 'batch', 't.csv'));
    const editor = await editorIn(inside);
    for (const path of [
      join(outside, 't.csv'),
      '../data-private/*.csv',
      '../*/t.csv',
      'link/t.csv',
      'l*/t.csv',
      'batch',
      '**/t.csv',
    ])
      expect([path, await refusalOf(editor, reading(path, 'table.read'))]).toEqual([
        path,
        expect.stringContaining(OUTSIDE),
      ]);
    expect(await refusalOf(editor, reading('batch/t.csv'))).toContain(OUTSIDE);
    const { problems } = await editor.call('graph.check', draft({ inner: { type: './link/g.yaml' } }));
    expect(problems).toMatchObject([{ node: 'inner', message: expect.stringContaining(OUTSIDE) }]);
  });

  it.each([
    ['set.xml', 'set.h5'],
    ['store.ome.zarr', 'store.ome.zarr/0/0'],
  ])('does not follow %s to a part of it that lies outside', async (name, part) => {
    const { inside, outside } = twoFolders();
    // Large enough to be decoded on a worker.
    const pixels = image({ y: 400, x: 400 }, 'uint16', ({ x }) => x + 1);
    await runNode('image.write', { image: pixels }, { path: name }, { folder: inside, outputs: [] });
    expect(await refusalOf(await editorIn(inside), reading(name))).toBeUndefined();
    renameSync(join(inside, part), join(outside, 'part'));
    symlinkSync(join(outside, 'part'), join(inside, part));
    expect(await refusalOf(await editorIn(inside), reading(name))).toContain(OUTSIDE);
  });

  it('lets no run write outside them: not by a path, a key, the folder of records or an acquisition', async () => {
    const { inside, outside } = twoFolders();
    mkdirSync(join(inside, 'out'));
    symlinkSync(outside, join(inside, 'out', '.scopeflow'), 'junction');
    const { call, event } = await editorIn(inside);
    const writing = (path) =>
      draft({ link: SMALL, save: { type: 'image.write', in: { image: 'link' }, with: { path } } });
    await expect(call('run.start', writing('link/a.tif'))).rejects.toThrow(OUTSIDE);
    writeFileSync(join(inside, 'plan.csv'), 'name,x,y,z_start,z_end,z_step\nlink,0,0,0,1,1\n');
    const acquiring = draft({
      plan: { type: 'table.read', with: { path: 'plan.csv' } },
      take: { type: 'acquire.stacks', in: { table: 'plan' }, with: { path: '{name}/a.ome.tif' } },
    });
    await call('microscope.arm');
    for (const graph of [writing('{name}/a.tif'), writing('out/a.tif'), acquiring]) {
      await call('run.start', graph);
      const { errors } = await event('run.status', ({ phase }) => phase === 'done' || phase === 'failed');
      expect(errors[0]?.message).toContain(OUTSIDE);
    }
    expect(readdirSync(outside)).toEqual(['g.yaml', 't.csv']);
  });

  it.each([false, true])(
    'runs no plug-in and writes nothing when a graph is opened, with --allow-plugins %j',
    async (allowPlugins) => {
      const nodes = { raw: SMALL, save: { type: 'image.write', in: { image: 'raw' }, with: { path: 'out/a.tif' } } };
      const given = draft(nodes, { plugins: ['./plugin.mjs'] });
      const code = "import { writeFileSync } from 'node:fs'; writeFileSync(new URL('ran', import.meta.url), '');";
      const folder = folderWith({ 'g.yaml': given.text, 'plugin.mjs': code });
      const { call } = await editorIn(folder, { allowPlugins, graph: join(folder, 'other.yaml') });
      const opened = await call('graph.read', { path: 'g.yaml' });
      expect((await call('graph.check', opened)).problems[0].message).toContain('--allow-plugins');
      await call('graph.describe', opened);
      expect((await call('preview.open', { draft: opened, node: 'save' })).value.type).toBe('image');
      await expect(call('run.start', opened)).rejects.toThrow('--allow-plugins');
      expect([filesBelow(folder), existsSync(join(folder, 'out'))]).toEqual([['g.yaml', 'plugin.mjs'], false]);
      expect(readFileSync(join(folder, 'g.yaml'), 'utf8')).toBe(given.text);
    },
  );

  it('trusts only the graph that --allow-plugins was given with', () => {
    const [folder, text] = [folderWith(), ''];
    const options = { folders: [folder], graph: join(folder, 'g.yaml'), allowPlugins: true };
    expect(['g.yaml', 'h.yaml'].map((path) => mayLoadPlugins({ path, text }, options))).toEqual([true, false]);
  });
});

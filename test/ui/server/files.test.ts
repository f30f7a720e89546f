import { chmodSync, lstatSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { parse } from 'yaml';
import { filesBelow, folderWith } from '../../support/folders.js';
import { run } from '../../support/graphs.js';
import { editorsOfTests } from '../../support/server.js';

const TEXT = 'scopeflow: 1 # 0.65 µm\r\nnodes: {}\r\n';

describe("the editor's files", () => {
  const editorIn = editorsOfTests();

  it.each([
    ['UTF-8', (text) => Buffer.from(text)],
    ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['big-endian UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
  ])('saves a graph in %s as it was, but for the edit', async (_, encoded) => {
    const folder = folderWith({ 'g.yaml': encoded(TEXT) });
    const { call } = await editorIn(folder);
    const { text, version } = await call('graph.read', { path: 'g.yaml' });
    expect(text).toBe(TEXT);
    expect(await call('graph.save', { path: 'g.yaml', text: `${text}title: é\r\n`, version })).toMatchObject({
      saved: true,
    });
    expect(readFileSync(join(folder, 'g.yaml'))).toEqual(encoded(`${TEXT}title: é\r\n`));
    expect(filesBelow(folder)).toEqual(['g.yaml']);
  });

  it('turns to UTF-8 for a letter that the old encoding lacks', async () => {
    const folder = folderWith({ 'g.yaml': Buffer.from(TEXT, 'latin1') });
    const { call } = await editorIn(folder);
    const { version } = await call('graph.read', { path: 'g.yaml' });
    await call('graph.save', { path: 'g.yaml', text: `${TEXT}# σ`, version });
    expect(readFileSync(join(folder, 'g.yaml'), 'utf8')).toBe(`${TEXT}# σ`);
  });

  it('replaces a file that has changed on disk, or that was not opened, only when told its version', async () => {
    const folder = folderWith({ 'g.yaml': TEXT });
    const path = join(folder, 'g.yaml');
    const { call } = await editorIn(folder);
    const { version } = await call('graph.read', { path });
    writeFileSync(path, 'theirs');
    expect((await call('graph.save', { path, text: 'mine', version: null })).saved).toBe(false);
    const refusal = await call('graph.save', { path, text: 'mine', version });
    expect([refusal.saved, readFileSync(path, 'utf8')]).toEqual([false, 'theirs']);
    await call('graph.save', { path, text: 'mine', version: refusal.version });
    expect(readFileSync(path, 'utf8')).toBe('mine');
  });

  it('tells of a change on disk and of a removal, but not of its own save', async () => {
    const folder = folderWith({ 'g.yaml': TEXT, 'h.yaml': TEXT });
    const { call, event } = await editorIn(folder);
    await call('graph.save', { ...(await call('graph.read', { path: 'g.yaml' })), text: 'mine' });
    await call('graph.read', { path: 'h.yaml' });
    writeFileSync(join(folder, 'h.yaml'), 'theirs');
    const changed = await event('graph.changed');
    expect(changed).toEqual({ path: join(folder, 'h.yaml'), ...(await call('graph.watch', { path: 'h.yaml' })) });
    rmSync(join(folder, 'g.yaml'));
    expect(await event('graph.changed')).toEqual({ path: join(folder, 'g.yaml'), version: null });
  });

  it('saves through a link, and keeps the permissions', async () => {
    const folder = folderWith({ 'real/g.yaml': TEXT });
    symlinkSync(join(folder, 'real/g.yaml'), join(folder, 'link.yaml'));
    chmodSync(join(folder, 'real/g.yaml'), 0o660);
    const { mode } = statSync(join(folder, 'real/g.yaml'));
    const { call } = await editorIn(folder);
    await call('graph.save', { ...(await call('graph.read', { path: 'link.yaml' })), text: 'mine' });
    expect(lstatSync(join(folder, 'link.yaml')).isSymbolicLink()).toBe(true);
    expect(readFileSync(join(folder, 'real/g.yaml'), 'utf8')).toBe('mine');
    expect(statSync(join(folder, 'real/g.yaml')).mode).toBe(mode);
  });

  it('opens a bundled graph from the gallery, and never changes it', async () => {
    const { call } = await editorIn(folderWith());
    const entry = (await call('gallery.list')).find(({ name }) => name === 'count-nuclei');
    expect(entry).toMatchObject({ title: 'Count and measure nuclei', needs: ['input'] });
    const file = await call('graph.read', entry);
    expect(file).toMatchObject({ text: readFileSync(entry.path, 'utf8'), isReadOnly: true });
    await expect(call('graph.save', { ...file, text: `${file.text}\n` })).rejects.toThrow('save a copy');
  });

  it('lists folders first, in natural order, with a Zarr store as an image and without hidden files', async () => {
    const folder = folderWith({
      'a10.tif': 'x',
      'a2.tif': '',
      'z/t.csv': '',
      's.zarr/.zarray': '{}',
      '.x': '',
      'g.yml': '',
    });
    const { call } = await editorIn(folder);
    const { entries, parent } = await call('folder.list', {});
    expect(entries.map(({ name, kind }) => `${name} ${kind}`)).toEqual([
      'z folder',
      'a2.tif image',
      'a10.tif image',
      'g.yml graph',
      's.zarr image',
    ]);
    expect(parent).toBeUndefined();
    expect(await call('folder.list', { path: 'z' })).toMatchObject({ parent: folder, entries: [{ kind: 'table' }] });
  });

  it('stores dropped data once, replaces nothing, and stores no dropped graph', async () => {
    const folder = folderWith();
    const { upload } = await editorIn(folder);
    for (const content of ['one', 'two', 'one']) await upload('a.ome.tif', content);
    expect(JSON.parse((await upload('a.ome.tif', 'two')).body)).toEqual({
      kind: 'image',
      path: join(folder, 'uploads', 'a-2.ome.tif'),
    });
    expect(JSON.parse((await upload('g.yaml', TEXT)).body)).toMatchObject({ kind: 'graph', text: TEXT });
    for (const name of ['../a.tif', '..', 'a\\b.tif', '.bashrc', ''])
      expect((await upload(name, 'x')).status).toBe(400);
    expect(filesBelow(folder)).toEqual(['uploads/a-2.ome.tif', 'uploads/a.ome.tif']);
    expect(readFileSync(join(folder, 'uploads/a.ome.tif'), 'utf8')).toBe('one');
  });

  it('gives the graph that a dropped result carries, unless it is wanted as data', async () => {
    const [made, folder] = [folderWith(), folderWith()];
    const film = { type: 'image.simulate', with: { width: 24, height: 16 } };
    await run(
      { nodes: { film, save: { type: 'image.write', in: { image: 'film' }, with: { path: 'a.tif' } } } },
      { folder: made },
    );
    const result = readFileSync(join(made, 'a.tif'));
    const { upload } = await editorIn(folder);
    const { kind, text } = JSON.parse((await upload('a.tif', result)).body);
    expect([kind, parse(text).nodes.film, filesBelow(folder)]).toMatchObject(['graph', film, []]);
    await upload('a.tif', result, '&as=data');
    await upload('cut.tif', result.subarray(0, 12));
    expect(filesBelow(folder)).toEqual(['uploads/a.tif', 'uploads/cut.tif']);
  });
});

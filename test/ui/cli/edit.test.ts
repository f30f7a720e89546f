import { describe, expect, it } from '@jest/globals';
import { scopeflow } from '../../support/cli.js';
import { serveEditor } from '../../support/editor.js';
import { filesBelow, folderWith } from '../../support/folders.js';

describe('scopeflow edit', () => {
  it('prints its address, serves the whole built page itself, and ends on Ctrl+C', async () => {
    const folder = folderWith();
    const { address, port, stop } = await serveEditor(folder, 'new.yaml');
    try {
      expect(address).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[\w-]{32}$/);
      const cookie = (await fetch(address, { redirect: 'manual' })).headers.get('set-cookie').split(';')[0];
      const get = (path: string) => fetch(new URL(path, address), { headers: { cookie } });
      const parts = [...(await (await get('/')).text()).matchAll(/(?:src|href)="(?!data:)([^"]+)"/g)].map(
        ([, path]) => path,
      );
      expect(parts).toEqual(['main.css', 'main.js']);
      for (const part of parts) expect((await (await get(part)).text()).length).toBeGreaterThan(1000);
      expect(scopeflow(folder, 'edit', '--no-open', '--port', port)).toMatchObject({
        status: 2,
        stderr: `error: port ${port} is in use; choose another with --port\n`,
      });
    } finally {
      expect(await stop()).toBe(process.platform === 'win32' ? null : 0);
    }
    expect(filesBelow(folder)).toEqual([]);
  });

  it.each([
    [['--folder', 'missing'], 'there is no folder missing'],
    [['stack.tif'], 'stack.tif is not a graph'],
    [['--host', '0.0.0.0'], '--host must be the one name or address'],
  ])('refuses %j', (words, message) => {
    const { status, stderr } = scopeflow(folderWith(), 'edit', '--no-open', '--port', '0', ...words);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

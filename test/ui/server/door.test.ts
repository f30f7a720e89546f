import { once } from 'node:events';
import { describe, expect, it } from '@jest/globals';
import { encode } from '../../../ui/protocol/messages.js';
import { filesBelow, folderWith } from '../../support/folders.js';
import { editorsOfTests } from '../../support/server.js';

const UPGRADE = {
  connection: 'Upgrade',
  upgrade: 'websocket',
  'sec-websocket-version': '13',
  'sec-websocket-key': 'AAAAAAAAAAAAAAAAAAAAAA==',
};

describe('who gets in', () => {
  const editorIn = editorsOfTests();

  it('listens on loopback, with a new long token each time', async () => {
    const first = (await editorIn(folderWith())).server;
    const second = (await editorIn(folderWith())).server;
    expect(second.listening.address).toBe('127.0.0.1');
    const tokens = [first, second].map(({ door }) => new URL(door.address).searchParams.get('token'));
    expect(tokens[0]).toMatch(/^[\w-]{32}$/);
    expect(tokens[0]).not.toBe(tokens[1]);
  });

  it('exchanges the token for a cookie that scripts and other sites cannot use, and takes it out of the address', async () => {
    const { server, send, cookie } = await editorIn(folderWith());
    const { status, headers } = await send(`/${new URL(server.door.address).search}`);
    expect([status, headers.location]).toEqual([303, '/']);
    expect(headers['set-cookie']).toEqual([`${cookie}; Path=/; HttpOnly; SameSite=Strict`]);
    expect(await send('/', { cookie: `other=1; ${cookie}` })).toMatchObject({ status: 200, body: '<p>the page</p>' });
  });

  it('takes the token that is handed to the browser only once', async () => {
    const { server, send } = await editorIn(folderWith());
    const path = `/${new URL(server.door.addressForOnce()).search}`;
    expect([(await send(path)).status, (await send(path)).status]).toEqual([303, 401]);
  });

  it('refuses every request and WebSocket without the cookie', async () => {
    const folder = folderWith();
    const { server, send, cookie, origin } = await editorIn(folder);
    const token = new URL(server.door.address).search;
    for (const wrong of [{}, { cookie: `${cookie}x` }, { cookie: cookie.slice(0, -1) }, { cookie: `x${cookie}` }]) {
      for (const path of ['/', '/index.html', '/missing', '/?token=', '/?token=wrong', `/index.html${token}`])
        expect([path, (await send(path, wrong)).status]).toEqual([path, 401]);
      expect((await send('/upload?name=a.tif', { ...wrong, origin }, 'POST', 'x')).status).toBe(401);
      expect((await send('/socket', { ...wrong, ...UPGRADE, origin })).status).toBe(401);
    }
    expect((await send('/socket', { cookie, ...UPGRADE, origin })).status).toBe(101);
    expect(filesBelow(folder)).toEqual([]);
  });

  it('refuses any Host but its own, even with the token', async () => {
    const { server, send, cookie, port } = await editorIn(folderWith());
    for (const host of [`other.test:${port}`, `localhost.other.test:${port}`, `127.0.0.1:${port + 1}`, '127.0.0.1']) {
      expect((await send('/', { cookie, host })).status).toBe(403);
      expect((await send(`/${new URL(server.door.address).search}`, { host })).status).toBe(403);
      expect((await send('/socket', { cookie, host, ...UPGRADE, origin: `http://${host}` })).status).toBe(403);
    }
    expect((await send('/', { cookie, host: `localhost:${port}` })).status).toBe(200);
  });

  it('refuses any Origin but its own, and a WebSocket or an upload without one', async () => {
    const { send, cookie, port, origin: own } = await editorIn(folderWith());
    for (const origin of ['null', `http://127.0.0.1:${port + 1}`, `https://127.0.0.1:${port}`, `${own}.other.test`]) {
      expect((await send('/', { cookie, origin })).status).toBe(403);
      expect((await send('/socket', { cookie, origin, ...UPGRADE })).status).toBe(403);
      expect((await send('/upload?name=a.tif', { cookie, origin }, 'POST', 'x')).status).toBe(403);
    }
    expect((await send('/socket', { cookie, ...UPGRADE })).status).toBe(403);
    expect((await send('/upload?name=a.tif', { cookie }, 'POST', 'x')).status).toBe(403);
  });

  it('sends no CORS header, and a policy that allows no eval, inline script, other host or framing', async () => {
    const { send, cookie, origin } = await editorIn(folderWith());
    const preflight = { origin: 'http://other.test', 'access-control-request-method': 'POST' };
    const replies = [await send('/', { cookie, origin }), await send('/'), await send('/upload', preflight, 'OPTIONS')];
    for (const { headers } of replies) {
      expect(Object.keys(headers).filter((name) => name.startsWith('access-control'))).toEqual([]);
      expect(headers['content-security-policy']).toMatch(
        /default-src 'none'; script-src 'self';.*frame-ancestors 'none'/,
      );
      expect(headers['content-security-policy']).not.toMatch(/unsafe|\*|http/);
    }
  });

  it("serves no file but the page's", async () => {
    const { send, cookie } = await editorIn(folderWith({ 'a.txt': 'data' }));
    for (const path of ['/a.txt', '/../package.json', '/%2e%2e/cli.js', '//etc/hostname', '/..\\cli.js'])
      expect([path, (await send(path, { cookie })).status]).toEqual([path, 404]);
  });

  it('drops a page that sends too much or nonsense, and serves the others', async () => {
    const { another, call } = await editorIn(folderWith());
    const large = encode({ id: 0, call: 'graph.check', argument: { text: '#'.repeat(12e6) } });
    for (const [message, code] of [
      [large, 1009],
      ['{}', 1007],
      [encode(null), 1007],
      [encode({ id: 1 }), 1007],
    ]) {
      const { socket } = await another();
      socket.on('error', () => {}).send(message);
      expect((await once(socket, 'close'))[0]).toBe(code);
    }
    await expect(call('constructor')).rejects.toThrow('the server knows no call "constructor"');
    await expect(call('graph.read', 7)).rejects.toThrow();
    expect((await call('editor.start')).allowsPlugins).toBe(false);
  });

  it('refuses an upload over the limit before it has come', async () => {
    const { send, cookie, origin } = await editorIn(folderWith());
    const announce = (name, length) =>
      send(`/upload?name=${name}`, { cookie, origin, 'content-length': length }, 'POST');
    expect((await announce('a.tif', 5e9)).body).toMatch(/over the limit of 4 GB.*file picker/);
    expect((await announce('a.yaml', 6e6)).body).toMatch(/over the limit of 5 MB/);
  });
});

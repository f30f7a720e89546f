import { once } from 'node:events';
import { type IncomingHttpHeaders, request } from 'node:http';
import { afterEach } from '@jest/globals';
import { WebSocket } from 'ws';
import { decode, encode } from '../../ui/protocol/messages.js';
import { type EditorServer, type ServerOptions, startEditor } from '../../ui/server/server.js';
import { folderWith } from './folders.js';

let open: EditorServer | undefined;

/** Closes the server of `editorIn`. This also happens after each test, before the check for unreleased blocks. */
export async function closeEditor() {
  await open?.close();
  open = undefined;
}

/** A client as the page is one, without a browser. */
async function connect(port: number, cookie: string) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/socket`, {
    headers: { cookie },
    origin: `http://127.0.0.1:${port}`,
  });
  /* eslint-disable @typescript-eslint/no-explicit-any */
  const messages: any[] = [];
  socket.on('message', (bytes: Buffer) => messages.push(decode(new Uint8Array(bytes))));
  await once(socket, 'open');
  const take = async (isWanted: (message: any) => boolean) => {
    while (!messages.some(isWanted)) await once(socket, 'message');
    return messages.splice(messages.findIndex(isWanted), 1)[0];
  };
  let count = 0;
  socket.setMaxListeners(0);
  return {
    socket,
    /** Those that nobody has waited for. */
    messages,
    async call(call: string, argument?: unknown) {
      const id = count++;
      socket.send(encode({ id, call, argument }));
      const { answer, failure } = await take((message) => message.id === id);
      if (failure) throw Object.assign(new Error(failure.message), failure);
      return answer;
    },
    /** The first such event that has come, or comes. */
    event: async (event: string, isWanted = (_: any) => true) =>
      (await take((message) => message.event === event && isWanted(message.data))).data,
  };
}

/** Call inside `describe`. Gives a way to start an editor's server in this process, with a client connected. */
export function editorsOfTests() {
  afterEach(closeEditor);
  return async function editorIn(folder: string, options: Partial<ServerOptions> = {}) {
    await closeEditor();
    const pageFolder = folderWith({ 'index.html': '<p>the page</p>' });
    const server = (open = await startEditor({ folders: [folder], port: 0, threads: 1, pageFolder, ...options }));
    const { port, address: host } = server.listening;
    const send = (path: string, headers = {}, method = 'GET', body?: string | Uint8Array) =>
      new Promise<{ status?: number; headers: IncomingHttpHeaders; body: string }>((resolve, reject) => {
        const sent = request({ host, port, path, method, headers, agent: false }, async (response) => {
          const text = Buffer.concat(await response.toArray()).toString();
          resolve({ status: response.statusCode, headers: response.headers, body: text });
        });
        sent.on('upgrade', (response, socket) => {
          socket.destroy();
          resolve({ status: response.statusCode, headers: response.headers, body: '' });
        });
        sent.on('error', reject).end(body);
      });
    const { headers } = await send(`/${new URL(server.door.address).search}`);
    const cookie = headers['set-cookie']![0].split(';')[0];
    const origin = `http://127.0.0.1:${port}`;
    const upload = (name: string, body: string | Uint8Array, query = '') =>
      send(`/upload?name=${encodeURIComponent(name)}${query}`, { cookie, origin }, 'POST', body);
    const another = () => connect(port, cookie);
    return { server, port, cookie, origin, send, upload, another, ...(await another()) };
  };
}

import { once } from 'node:events';
import { createServer, type Server, STATUS_CODES } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { WebSocketServer } from 'ws';
import { pool } from '../../engine/compute/pool.js';
import { errorCode, messageOf, UsageError } from '../../engine/errors.js';
import { confineTo } from '../../engine/files/confine.js';
import { packageFolder } from '../bundled.js';
import { MOST_MESSAGE_BYTES, SOCKET_PATH } from '../protocol/messages.js';
import { Door } from './door.js';
import { Pages } from './pages.js';
import { route } from './routes.js';
import type { EditorOptions } from './service.js';
import { servicesFor } from './services.js';

/** The same each time if it is free, since a browser keeps unsaved work by port. */
const USUAL_PORT = 7267;
const PORTS_TRIED = 20;

export interface ServerOptions extends EditorOptions {
  /** 0 for any that is free. */
  readonly port?: number;
  readonly host?: string;
  /** The built page; by default the package's. */
  readonly pageFolder?: string;
  readonly onFault?: (error: unknown) => void;
}

export interface EditorServer {
  readonly door: Door;
  readonly listening: AddressInfo;
  close(): Promise<void>;
}

async function listen(server: Server, host: string, port: number | undefined): Promise<AddressInfo> {
  for (let tried = 0; ; tried++) {
    try {
      await once(server.listen(port ?? USUAL_PORT + tried, host), 'listening');
      return server.address() as AddressInfo;
    } catch (error) {
      if (errorCode(error) !== 'EADDRINUSE')
        throw new UsageError(`cannot serve on ${host} (${messageOf(error)}); check --host and --port`);
      if (port !== undefined || tried === PORTS_TRIED)
        throw new UsageError(`port ${port ?? USUAL_PORT} is in use; choose another with --port`);
    }
  }
}

/** Serves the editor. Until it is closed, the whole process keeps to its folders. */
export async function startEditor(options: ServerOptions): Promise<EditorServer> {
  const { host = '127.0.0.1', folders, rig, onFault = console.error } = options;
  const { pageFolder = join(packageFolder(), 'dist', 'editor') } = options;
  // An upload takes as long as it takes.
  const server = createServer({ requestTimeout: 0 });
  // Workers learn of the confines when they start.
  await pool.close();
  const listening = await listen(server, host, options.port);
  confineTo({ writable: folders, readable: [join(packageFolder(), 'graphs'), ...(rig ? [rig] : [])] });
  const door = new Door(host, listening.port);
  const pages = new Pages((broadcast) => servicesFor(options, broadcast), onFault);
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MOST_MESSAGE_BYTES });
  server.on('request', (request, response) => void route(request, response, { door, pageFolder, folder: folders[0] }));
  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    const refusal = door.checkSource(request) ?? door.checkCookie(request);
    const status = refusal?.status ?? (request.url === SOCKET_PATH ? undefined : 404);
    if (status)
      socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`, () => socket.destroy());
    else sockets.handleUpgrade(request, socket, head, (opened) => pages.admit(opened));
  });
  return {
    door,
    listening,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await Promise.all([pages.close(), closed]);
      await pool.close();
      confineTo();
    },
  };
}

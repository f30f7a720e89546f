import { readdir, readFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname, join } from 'node:path';
import { UPLOAD_PATH } from '../protocol/messages.js';
import type { Door } from './door.js';
import { failureOf } from './failures.js';
import { receiveUpload } from './uploads.js';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' blob: data:",
  "font-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
];

const HEADERS = {
  'Content-Security-Policy': POLICY.join('; '),
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.txt': 'text/plain; charset=utf-8',
};

/** Answers a plain HTTP request: the exchange of the token, the files of the page, and uploads. */
export async function route(
  request: IncomingMessage,
  response: ServerResponse,
  { door, pageFolder, folder }: { door: Door; pageFolder: string; folder: string },
): Promise<void> {
  const reply = (status: number, body: string | Buffer, type = '.txt', more = {}): void =>
    void response.writeHead(status, { ...HEADERS, 'Content-Type': TYPES[type] ?? TYPES['.txt'], ...more }).end(body);
  try {
    const [, path, query] = /^([^?]*)\??(.*)$/s.exec(request.url ?? '') as string[];
    const params = new URLSearchParams(query);
    const foreign = door.checkSource(request);
    const token = !foreign && request.method === 'GET' && path === '/' ? params.get('token') : null;
    const cookie = token === null ? undefined : door.exchange(token);
    if (cookie) return reply(303, '', '.txt', { Location: '/', 'Set-Cookie': cookie });
    const refusal = foreign ?? door.checkCookie(request);
    if (refusal) return reply(refusal.status, refusal.reason, '.txt', { Connection: 'close' });

    if (path === UPLOAD_PATH && request.method === 'POST')
      return reply(200, JSON.stringify(await receiveUpload(request, params, folder)), '.json');
    if (request.method !== 'GET' && request.method !== 'HEAD') return reply(405, 'The editor has no such route.');
    // The name is looked up in the folder's list, so no path is ever made from it.
    const file = (await readdir(pageFolder)).find((name) => `/${name}` === (path === '/' ? '/index.html' : path));
    if (file === undefined) return reply(404, 'The editor has no such page.');
    reply(200, await readFile(join(pageFolder, file)), extname(file));
  } catch (error) {
    reply(400, failureOf(error).message, '.txt', { Connection: 'close' });
  }
}

// Starts the installed editor, and fetches its page and all that the page names.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

const words = ['node_modules/scopeflow/dist/cli.js', 'edit', '--no-open', '--port', '0'];
const server = spawn(process.execPath, words, { stdio: ['ignore', 'pipe', 'inherit'] });
try {
  let address;
  for await (const line of createInterface({ input: server.stdout })) if ((address = /http:\S+/.exec(line)?.[0])) break;
  const cookie = (await fetch(address, { redirect: 'manual' })).headers.get('set-cookie').split(';')[0];
  const get = (path) => fetch(new URL(path, address), { headers: { cookie } });
  const parts = [...(await (await get('/')).text()).matchAll(/(?:src|href)="((?!data:).+?)"/g)].map(([, path]) => path);
  assert.ok(parts.some((path) => path.endsWith('.js')));
  for (const path of parts) assert.equal((await get(path)).status, 200, path);
} finally {
  server.kill();
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { CLI } from './cli.js';

/** Starts the built `scopeflow edit` in a folder, on any free port unless `--port` is among the words. */
export async function serveEditor(folder: string, ...words: string[]) {
  const child = spawn(process.execPath, [CLI, 'edit', '--no-open', '--port', '0', ...words], { cwd: folder });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const exited = once(child, 'close');
  const [address] = await Promise.race([once(createInterface(child.stdout), 'line'), exited]);
  if (typeof address !== 'string') throw new Error(stderr);
  return {
    address,
    port: new URL(address).port,
    /** Ends it, and gives its exit status. */
    async stop(signal: NodeJS.Signals = 'SIGINT') {
      child.kill(signal);
      return (await exited)[0];
    },
  };
}

import { spawn } from 'node:child_process';
import { accessSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { fileError, messageOf, UsageError } from '../../../engine/errors.js';
import { isFolder } from '../../../engine/files/pattern.js';
import { displayPath } from '../../../engine/text/paths.js';
import { bundledGraphFile, bundledGraphs, graphFile } from '../../bundled.js';
import { isLoopback } from '../../server/door.js';
import { type ServerOptions, startEditor } from '../../server/server.js';
import { print, reportError, say } from '../report.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

interface EditFlags extends Pick<
  ServerOptions,
  'port' | 'host' | 'rig' | 'allowPlugins' | 'threads' | 'memory' | 'gpu'
> {
  readonly open: boolean;
  readonly folder?: readonly string[];
  readonly verbose?: boolean;
}

function openBrowser(address: () => string): void {
  const { platform, env } = process;
  const hasScreen = platform === 'win32' || platform === 'darwin' || env.DISPLAY || env.WAYLAND_DISPLAY;
  if (!hasScreen) return;
  const [command, ...words] =
    platform === 'win32' ? ['rundll32', 'url.dll,FileProtocolHandler'] : [platform === 'darwin' ? 'open' : 'xdg-open'];
  spawn(command, [...words, address()], { stdio: 'ignore', detached: true })
    .on('error', () => say('no browser could be opened; open the address yourself'))
    .unref();
}

function foldersOf(graph: string | undefined, more: readonly string[]): string[] {
  const isOwn = graph !== undefined && !bundledGraphs().map(bundledGraphFile).includes(graph);
  const folders = [resolve(), ...(isOwn ? [dirname(graph)] : []), ...more.map((folder) => resolve(folder))];
  const missing = folders.find((folder) => !isFolder(folder));
  if (missing) throw new UsageError(`there is no folder ${displayPath(missing)}; check the path`);
  return [...new Set(folders)];
}

export default async function edit(name: string | undefined, _: unknown, command: Command): Promise<void> {
  const { open, folder = [], verbose = false, ...flags } = command.optsWithGlobals<EditFlags>();
  const graph = name === undefined ? undefined : graphFile(name);
  if (graph !== undefined && !/\.ya?ml$/i.test(graph))
    throw new UsageError(`${displayPath(graph)} is not a graph, whose name ends in .yaml; for a folder, use --folder`);
  if (flags.host === '0.0.0.0' || flags.host === '::' || flags.host === '')
    throw new UsageError('--host must be the one name or address by which the browser reaches this machine');
  const rig = flags.rig && resolve(flags.rig);
  try {
    if (rig) accessSync(rig);
  } catch (error) {
    throw new UsageError(messageOf(fileError(error, 'read', rig as string)));
  }
  const onFault = (error: unknown): void => void reportError(error, verbose);
  const server = await startEditor({ ...flags, rig, graph, folders: foldersOf(graph, folder), onFault });
  // The listeners stay, so that a second Ctrl+C does not cut short the stopping of a run.
  const interrupted = new Promise((done) => SIGNALS.forEach((signal) => process.on(signal, done)));
  print(server.door.address);
  say('The editor is at this address, which is also its password. Ctrl+C ends it.');
  if (flags.host !== undefined && !isLoopback(flags.host))
    say('warning: other machines can reach the editor, and nothing is encrypted; an SSH tunnel is safer');
  if (open) openBrowser(() => server.door.addressForOnce());
  await interrupted;
  await server.close();
}

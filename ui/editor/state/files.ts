/** Opening and saving graphs, and what the user is asked on the way. Unsaved work is never dropped unasked. */
import { ask } from '../controls/dialog.js';
import { pickFile } from '../controls/file-picker.js';
import { attempt, notify } from '../controls/notices.js';
import { rebasePaths } from '../document/params.js';
import { same } from '../document/value.js';
import { navigation } from '../shell/navigation.js';
import type { GraphRecord, OpenGraph } from './open-graph.js';
import { folderOf, joined, nameOf, relativeTo } from './paths.js';
import { forgetWork, unsavedWork } from './recovery.js';
import { recall, remember } from './storage.js';
import { newRecord, type Workspace } from './workspace.js';

export function download(name: string, content: Blob): void {
  const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

async function write(
  { connection }: Workspace,
  open: OpenGraph,
  path: string,
  version: string | null,
): Promise<boolean> {
  const { text } = open;
  let outcome = await connection.call('graph.save', { path, text, version });
  while (!outcome.saved) {
    const why =
      version === null ? 'There is a file of this name already.' : 'It has changed on disk since it was opened.';
    if (!(await ask(`Replace ${nameOf(path)}?`, `${why} What it holds now would be lost.`, ['Replace']))) return false;
    outcome = await connection.call('graph.save', { path, text, version: outcome.version });
  }
  [open.file, open.onDisk] = [{ path: outcome.path, version: outcome.version, savedText: text }, undefined];
  open.changed();
  notify(`Saved ${open.name}`);
  return true;
}

/** Offers to mend the paths that start at the graph's folder. Gives whether to go on. */
async function followMove({ start }: Workspace, open: OpenGraph, path: string): Promise<boolean> {
  const way = relativeTo(folderOf(path), open.file.path === undefined ? start.folder : folderOf(open.file.path));
  const rebased = rebasePaths(open.graph, way);
  if (way === '.' || open.history.present.error || same(rebased.root, open.graph.root)) return true;
  const message = 'Some paths in this graph start at its folder, and would lead elsewhere from the new one.';
  const choice = await ask('Keep the paths pointing at their files?', message, [
    'Leave as written',
    'Change the paths',
  ]);
  if (choice === 'Change the paths') open.edit(rebased);
  return choice !== undefined;
}

export async function saveAs(workspace: Workspace, open = workspace.open): Promise<boolean> {
  const { path, isReadOnly } = open.file;
  const from = path === undefined || isReadOnly ? joined(workspace.start.folder, open.name) : path;
  const chosen = await pickFile(workspace.connection, {
    title: 'Save the graph',
    purpose: 'save',
    kinds: ['graph'],
    from,
  });
  if (chosen === undefined) return false;
  const named = /\.ya?ml$/i.test(chosen) ? chosen : `${chosen}.yaml`;
  if (!(await followMove(workspace, open, named))) return false;
  return write(workspace, open, named, named === path ? open.file.version : null);
}

/** Gives whether the graph is saved. */
export function save(workspace: Workspace, open = workspace.open): Promise<boolean> {
  const { path, isReadOnly, version } = open.file;
  return path === undefined || isReadOnly ? saveAs(workspace, open) : write(workspace, open, path, version);
}

/** Gives whether the graphs from `depth` inwards may be closed. */
async function mayClose(workspace: Workspace, depth: number): Promise<boolean> {
  for (const open of workspace.trail.slice(depth).toReversed()) {
    if (!open.isUnsaved) continue;
    const choice = await ask(`Save ${open.name}?`, 'It has changes that are not saved.', ['Discard', 'Save']);
    if (!choice || (choice === 'Save' && !(await save(workspace, open)))) return false;
  }
  return true;
}

/** Opens a graph in place of those from `depth` inwards. Gives whether the user let it. */
export async function openRecord(workspace: Workspace, record: GraphRecord, depth = 0): Promise<boolean> {
  if (!(await mayClose(workspace, depth))) return false;
  workspace.replace(depth, record);
  navigation.show('Graph');
  attempt(() => lookAtDisk(workspace));
  return true;
}

export async function openFile(
  workspace: Workspace,
  path: string,
  fields: Partial<GraphRecord> = {},
): Promise<boolean> {
  const depth = fields.through === undefined ? 0 : workspace.trail.length;
  const file = await workspace.connection.call('graph.read', { path });
  const isOpen = ({ id }: GraphRecord): boolean => workspace.trail.some((open) => open.id === id);
  const kept = unsavedWork().find(
    (record) => record.path === file.path && record.text !== file.text && !isOpen(record),
  );
  if (kept) {
    const message = `This browser has changes to it from ${new Date(kept.time).toLocaleString()} that were never saved.`;
    const choice = await ask(`Recover ${nameOf(file.path)}?`, message, ['Discard', 'Recover']);
    if (choice === 'Recover') return openRecord(workspace, { ...kept, through: undefined, ...fields }, depth);
    if (choice === 'Discard') forgetWork(kept.id);
  }
  return openRecord(workspace, newRecord({ ...file, savedText: file.text, ...fields }), depth);
}

export async function chooseAndOpen(workspace: Workspace): Promise<void> {
  const path = await pickFile(workspace.connection, { title: 'Open a graph', purpose: 'open', kinds: ['graph'] });
  if (path !== undefined) await openFile(workspace, path);
}

export async function enterSubgraph(workspace: Workspace, id: string): Promise<void> {
  const type = workspace.open.graph.nodes.get(id)?.type ?? '';
  await openFile(workspace, joined(workspace.folder, type.replace(/^\$\{here\}/, '.')), { through: id });
}

/** Goes back to the graph at `depth` of the trail. */
export async function leaveTo(workspace: Workspace, depth: number): Promise<void> {
  if (await mayClose(workspace, depth + 1)) workspace.replace(depth + 1);
}

/** Takes the file's text as a step that can be undone. */
export async function reload({ connection }: Workspace, open: OpenGraph, isAsked = true): Promise<void> {
  const { text, ...file } = await connection.call('graph.read', { path: open.file.path ?? '' });
  if (open.isUnsaved && !isAsked) return noteChange(open, file.version);
  [open.file, open.onDisk] = [{ ...file, savedText: text }, undefined];
  open.setText(text);
  if (!isAsked) notify(`${open.name} changed on disk, and was read again`);
}

function noteChange(open: OpenGraph, version: string | null): void {
  open.onDisk = { version };
  if (version === null) open.file = { ...open.file, savedText: null, version };
  open.changed();
}

async function onDiskChange(workspace: Workspace, path: string, version: string | null): Promise<void> {
  for (const open of workspace.trail.filter(({ file }) => file.path === path && file.version !== version)) {
    if (version === null) noteChange(open, version);
    else await reload(workspace, open, false);
  }
}

async function lookAtDisk(workspace: Workspace): Promise<void> {
  for (const { path } of workspace.trail.map(({ file }) => file)) {
    if (path !== undefined)
      await onDiskChange(workspace, path, (await workspace.connection.call('graph.watch', { path })).version);
  }
}

/** Opens what the command line named, unless the page was only reloaded, and from then on notices changes on disk. */
export async function startFiles(workspace: Workspace): Promise<void> {
  const { connection, start } = workspace;
  connection.on('graph.changed', ({ path, version }) => attempt(() => onDiskChange(workspace, path, version)));
  connection.on('state', (state) => state === 'open' && attempt(() => lookAtDisk(workspace)));
  addEventListener(
    'beforeunload',
    (event) => workspace.trail.some(({ isUnsaved }) => isUnsaved) && event.preventDefault(),
  );
  const command = JSON.stringify([start.folders, start.graph]);
  if (recall('command', 'sessionStorage') === command) return lookAtDisk(workspace);
  remember('command', command, 'sessionStorage');
  // What this tab had open belongs to another start. If it is unsaved, the gallery offers it.
  workspace.replace(0, newRecord(), { keepsUnsaved: true });
  navigation.show(start.graph === undefined ? 'Gallery' : 'Graph');
  if (start.graph === undefined) return;
  const { version } = await connection.call('graph.watch', { path: start.graph });
  await (version === null ? openRecord(workspace, newRecord({ path: start.graph })) : openFile(workspace, start.graph));
}

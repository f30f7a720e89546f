import type { Point } from '../../../engine/graph/layout.js';
import type { Uploaded } from '../../protocol/files.js';
import { ask } from '../controls/dialog.js';
import { attempt, notify } from '../controls/notices.js';
import { mapping } from '../document/value.js';
import { navigation } from '../shell/navigation.js';
import { openRecord } from '../state/files.js';
import { relativeTo } from '../state/paths.js';
import { newRecord } from '../state/workspace.js';
import { place } from './building.js';
import type { Editing } from './editing.js';

const ROW = 140;

async function take(editing: Editing, file: File, corner: Point): Promise<void> {
  const { workspace } = editing;
  let upload: Uploaded = await workspace.connection.upload(file);
  if (upload.kind === 'graph' && upload.isCarried && editing.open.graph.nodes.size > 0) {
    const choice = await ask(file.name, 'This result carries the graph that made it.', [
      'Read it as data',
      'Open its graph',
    ]);
    if (!choice) return;
    if (choice === 'Read it as data') upload = await workspace.connection.upload(file, { asData: true });
  }
  if (upload.kind === 'graph')
    return void (await openRecord(workspace, newRecord({ text: upload.text, savedText: null })));
  navigation.show('Graph');
  place(
    editing,
    upload.kind === 'table' ? 'table.read' : 'image.read',
    corner,
    mapping({ path: workspace.pathInNode(upload.path) }),
  );
  notify(`Copied ${file.name} to ${relativeTo(workspace.start.folder, upload.path)}`);
}

/** Takes files that are dropped anywhere on the page, which the browser would otherwise open in its place. */
export function listenForDrops(editing: Editing): void {
  addEventListener('dragover', (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault());
  addEventListener('drop', (event) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length === 0 || event.defaultPrevented) return;
    event.preventDefault();
    const [x, y] = event.target === editing.surface.canvas ? editing.surface.pointOf(event) : editing.corner;
    attempt(async () => {
      for (const [index, file] of files.entries()) await take(editing, file, [x, y + index * ROW]);
    });
  });
}

import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { GalleryEntry } from '../../protocol/files.js';
import { Button } from '../controls/button.js';
import { ask } from '../controls/dialog.js';
import { pickFile } from '../controls/file-picker.js';
import { Icon } from '../controls/icon.js';
import { attempt } from '../controls/notices.js';
import { asText } from '../document/value.js';
import type { ViewProps } from '../shell/views.js';
import { chooseAndOpen, openFile, openRecord } from '../state/files.js';
import type { OpenGraph } from '../state/open-graph.js';
import { nameOf, relativeTo } from '../state/paths.js';
import { forgetWork, type KeptRecord, unsavedWork } from '../state/recovery.js';
import { useStore } from '../state/store.js';
import { newRecord, type Workspace } from '../state/workspace.js';
import './gallery.css';
import { Sketch } from './sketch.js';

/** Asks for each path that a graph needs, and opens it with those. */
async function openOnData(
  workspace: Workspace,
  { path }: GalleryEntry,
  open: OpenGraph,
  names: string[],
): Promise<void> {
  const set: Record<string, string> = {};
  for (const name of names) {
    const title = asText(open.graph.get('params', name, 'description')) ?? name;
    const chosen = await pickFile(workspace.connection, { title, purpose: 'data' });
    if (chosen === undefined) return;
    set[name] = relativeTo(workspace.start.folder, chosen);
  }
  await openFile(workspace, path, { set });
}

function Card({ workspace, entry }: { workspace: Workspace; entry: GalleryEntry }): JSX.Element {
  const [open, setOpen] = useState<OpenGraph>();
  useEffect(() => {
    const read = workspace.connection.call('graph.read', { path: entry.path });
    attempt(async () => setOpen(workspace.peek(newRecord(await read))));
  }, [entry.path]);
  const paths = entry.needs.filter((name) => open?.graph.get('params', name, 'type') === 'path');
  const acts = [...(open?.graph.nodes.values() ?? [])].some(({ signature }) => signature?.acts);
  const show = (): void => attempt(() => openFile(workspace, entry.path));
  return (
    <article class="card" aria-label={entry.name}>
      <div class="card-picture" onClick={show}>
        {open && <Sketch open={open} />}
      </div>
      <h3>{entry.title}</h3>
      <p class="muted" title={entry.description}>
        {entry.description}
      </p>
      <footer class="row">
        <code class="grow ellipsis muted">{entry.name}</code>
        {acts ? (
          <span class="tag">Microscope</span>
        ) : (
          entry.needs.length === 0 && <span class="tag">Needs no data</span>
        )}
        {open && paths.length > 0 && (
          <Button icon="folder" onClick={() => attempt(() => openOnData(workspace, entry, open, paths))}>
            My data…
          </Button>
        )}
        <Button onClick={show}>Open</Button>
      </footer>
    </article>
  );
}

function Unsaved({ workspace }: { workspace: Workspace }): JSX.Element {
  const [, setCount] = useState(0);
  const { trail } = useStore(workspace);
  const records = unsavedWork().filter(({ id }) => !trail.some((open) => open.id === id));
  async function discard({ id }: KeptRecord): Promise<void> {
    if (await ask('Discard the unsaved work?', 'It cannot be brought back.', ['Discard'])) forgetWork(id);
    setCount((count) => count + 1);
  }
  const rows = records.map((record) => (
    <div class="banner" key={record.id}>
      <Icon name="warning" />
      <span class="grow ellipsis" title={record.path}>
        <b>{nameOf(record.path ?? 'untitled.yaml')}</b> has unsaved changes from{' '}
        {new Date(record.time).toLocaleString()}.
      </span>
      <Button onClick={() => attempt(() => discard(record))}>Discard</Button>
      <Button kind="primary" onClick={() => attempt(() => openRecord(workspace, { ...record, through: undefined }))}>
        Recover
      </Button>
    </div>
  ));
  return <>{rows}</>;
}

/** The opening view: the bundled graphs, and the ways to one's own. */
export function Gallery({ connection, workspace, isShown }: ViewProps): JSX.Element {
  const [entries, setEntries] = useState<GalleryEntry[]>([]);
  useEffect(() => attempt(async () => setEntries(await connection.call('gallery.list'))), [connection]);
  const ordered = entries.toSorted((a, b) => Number(b.name === 'demo') - Number(a.name === 'demo'));
  return (
    <div class="gallery">
      <div class="gallery-column">
        <header class="row">
          <div class="grow">
            <h1>Start from an example</h1>
            <p class="muted">
              Open one to see how it works, or point it at your own images. Nothing is written until you run it.
            </p>
          </div>
          <Button icon="folder" onClick={() => attempt(() => chooseAndOpen(workspace))}>
            Open a graph…
          </Button>
          <Button icon="add" kind="primary" onClick={() => attempt(() => openRecord(workspace, newRecord()))}>
            New graph
          </Button>
        </header>
        {isShown && <Unsaved workspace={workspace} />}
        <div class="cards">
          {ordered.map((entry) => (
            <Card key={entry.name} workspace={workspace} entry={entry} />
          ))}
        </div>
      </div>
    </div>
  );
}

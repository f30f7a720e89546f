import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { formatBytes } from '../../../engine/text/bytes.js';
import type { FileKind, FolderEntry, FolderListing } from '../../protocol/files.js';
import type { Connection } from '../connection/connection.js';
import { folderOf, joined, nameOf } from '../state/paths.js';
import { Button } from './button.js';
import { Select } from './choices.js';
import { Dialog } from './dialog.js';
import { Icon } from './icon.js';
import { overlays } from './overlays.js';

export interface PickRequest {
  readonly title: string;
  /** `data` also takes the folder itself, or a pattern. */
  readonly purpose: 'open' | 'save' | 'data';
  /** In place of the purpose's own. */
  readonly button?: string;
  /** The kinds of file to list; by default all. */
  readonly kinds?: readonly FileKind[];
  /** The path to start at. */
  readonly from?: string;
}

interface PickerProps extends PickRequest {
  readonly connection: Connection;
  readonly close: (path?: string) => void;
}

const BUTTONS = { open: 'Open', save: 'Save', data: 'Choose' };

function Entry({
  entry,
  isChosen,
  onClick,
  onOpen,
}: {
  entry: FolderEntry;
  isChosen: boolean;
  onClick: () => void;
  onOpen: () => void;
}): JSX.Element {
  const { name, kind, size, modified } = entry;
  return (
    <button
      type="button"
      role="option"
      aria-label={name}
      aria-selected={isChosen}
      onClick={onClick}
      onDblClick={onOpen}
    >
      <Icon name={kind === 'other' ? 'file' : kind} />
      <span class="grow ellipsis">{name}</span>
      <span class="muted">{kind === 'folder' || size === 0 ? '' : formatBytes(size)}</span>
      <span class="muted date">
        {new Date(modified).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' })}
      </span>
    </button>
  );
}

function FilePicker({ connection, title, purpose, button, kinds, from, close }: PickerProps): JSX.Element {
  const [listing, setListing] = useState<FolderListing>();
  const [roots, setRoots] = useState<readonly string[]>([]);
  const [name, setName] = useState(purpose === 'save' && from ? nameOf(from) : '');
  const [error, setError] = useState<string>();
  const input = useRef<HTMLInputElement>(null);
  const folder = useRef<Promise<FolderListing | undefined>>(Promise.resolve(undefined));

  function go(path: string | undefined, isGuess = false): void {
    const listed = connection.call('folder.list', { path });
    const before = folder.current;
    folder.current = (isGuess ? listed.catch(() => connection.call('folder.list', {})) : listed).then(
      (found) => (setListing(found), setError(undefined), found),
      (failure: Error) => (setError(failure.message), before),
    );
    if (purpose !== 'save' && !isGuess) setName('');
  }
  useLayoutEffect(() => {
    go(from && folderOf(from), true);
    input.current?.setSelectionRange(0, name.replace(/\.[^.]*$/, '').length);
  }, []);
  useEffect(
    () =>
      void connection.call('editor.start').then(
        ({ folders }) => setRoots(folders),
        () => {},
      ),
    [],
  );

  async function submit(): Promise<void> {
    const typed = input.current?.value.trim() ?? '';
    const here = await folder.current;
    if (!here || (typed === '' && purpose !== 'data')) return;
    const entry = here.entries.find((each) => each.name === typed);
    if (entry?.kind === 'folder' && purpose !== 'data') return go(entry.path);
    close(entry?.path ?? (typed === '' ? here.path : joined(here.path, typed)));
  }

  const entries = listing?.entries.filter(({ kind }) => kind === 'folder' || !kinds || kinds.includes(kind));
  const choose = purpose === 'data' && name === '' ? 'Choose this folder' : (button ?? BUTTONS[purpose]);
  return (
    <Dialog
      title={title}
      isWide
      onClose={close}
      onSubmit={() => void submit()}
      buttons={[
        <Button key="cancel" onClick={() => close()}>
          Cancel
        </Button>,
        <Button key="choose" kind="primary">
          {choose}
        </Button>,
      ]}
    >
      <div class="row">
        <Button
          icon="up"
          title="Parent folder"
          disabled={listing?.parent === undefined}
          onClick={() => go(listing?.parent)}
        />
        {listing && <Select label="Folder" value={listing.path} options={roots} onChange={(path) => go(path)} />}
      </div>
      <div class="file-list" role="listbox" aria-label="Files">
        {entries?.map((entry) => (
          <Entry
            key={entry.path}
            entry={entry}
            isChosen={entry.name === name}
            onClick={() => (entry.kind === 'folder' ? go(entry.path) : setName(entry.name))}
            onOpen={() => entry.kind !== 'folder' && close(entry.path)}
          />
        ))}
        {entries?.length === 0 && (
          <p class="muted">{kinds ? `This folder has no ${kinds.join(' or ')} files.` : 'This folder is empty.'}</p>
        )}
        {!!listing?.more && <p class="muted">And {listing.more} more; type a name or a pattern.</p>}
      </div>
      <label class="row">
        Name
        <span class="input grow">
          <input
            ref={input}
            type="text"
            data-first
            spellcheck={false}
            value={name}
            placeholder={purpose === 'data' ? 'A file, or a pattern such as *.tif or scan_{roi}.tif' : ''}
            onInput={({ currentTarget }) => setName(currentTarget.value)}
          />
        </span>
      </label>
      {error ? (
        <p class="error" role="alert">
          {error}
        </p>
      ) : (
        <p class="help">To reach another folder, start the editor with --folder.</p>
      )}
    </Dialog>
  );
}

/** Gives the whole path of a file on the server's machine, or nothing on Cancel. */
export const pickFile = (connection: Connection, request: PickRequest): Promise<string | undefined> =>
  overlays.show<string>((close) => <FilePicker {...request} connection={connection} close={close} />, true);

import { Fragment, type JSX } from 'preact';
import { Button, type ButtonProps } from '../controls/button.js';
import { ask } from '../controls/dialog.js';
import { Icon } from '../controls/icon.js';
import { showMenu } from '../controls/menu.js';
import { attempt } from '../controls/notices.js';
import { below } from '../controls/overlays.js';
import { leaveTo, reload } from '../state/files.js';
import { type Action, BUILDING, EDITING, FILES, VIEWING } from './actions.js';
import type { Editing } from './editing.js';
import { item, itemsOf } from './menus.js';
import { startRun } from './run-controls.js';
import { keysInWords } from './wording.js';

export function ActionButton({
  editing,
  action,
  ...props
}: { editing: Editing; action: Action } & ButtonProps): JSX.Element {
  const { label, keys, when, run } = action;
  return (
    <Button
      title={label.replace('…', '')}
      keys={keys && keysInWords(keys[0])}
      disabled={when?.(editing) === false}
      onClick={() => attempt(() => run(editing))}
      {...props}
    />
  );
}

function Breadcrumb({ editing: { workspace } }: { editing: Editing }): JSX.Element {
  return (
    <nav class="row grow breadcrumb" aria-label="Breadcrumb">
      {workspace.trail.map((open, depth) => (
        <Fragment key={open.id}>
          {open === workspace.open ? (
            <b class="ellipsis" title={open.file.path}>
              {open.name}
            </b>
          ) : (
            <Button kind="quiet" onClick={() => attempt(() => leaveTo(workspace, depth))}>
              {open.name}
            </Button>
          )}
          {open.isUnsaved ? (
            <span class="tag unsaved">Unsaved</span>
          ) : (
            open.file.isReadOnly && <span class="tag">Example</span>
          )}
          {open !== workspace.open && <Icon name="right" />}
        </Fragment>
      ))}
    </nav>
  );
}

function showRunMenu(editing: Editing, event: MouseEvent): void {
  const replacing = (what: string, flags: Parameters<typeof startRun>[1]) => async (): Promise<void> => {
    if (await ask('Replace files?', `The run will replace ${what}. They cannot be brought back.`, ['Run']))
      await startRun(editing, flags);
  };
  const acts = [...editing.open.graph.nodes.values()].some(({ signature }) => signature?.acts);
  showMenu(below(event), [
    item('Run, going on after an item fails', () => startRun(editing, { keepGoing: true })),
    item('Run all anew, replacing files in the way…', replacing('any files at its output paths', { force: true })),
    ...(acts
      ? [
          item(
            'Run, replacing acquired data…',
            replacing('acquired images at its output paths', { overwriteAcquired: true }),
          ),
        ]
      : []),
  ]);
}

export function Toolbar({ editing }: { editing: Editing }): JSX.Element {
  const { panels, findings } = editing;
  const button = (action: Action, props: ButtonProps): JSX.Element => (
    <ActionButton editing={editing} action={action} {...props} />
  );
  const { create, open, save, saveAs, download, picture } = FILES;
  const showFileMenu = (event: MouseEvent): void =>
    showMenu(
      below(event),
      itemsOf(editing, create, open),
      itemsOf(editing, save, saveAs),
      itemsOf(editing, download, picture),
    );
  return (
    <div class="toolbar row" role="toolbar" aria-label="Graph">
      <Button kind="quiet" onClick={showFileMenu}>
        File
        <Icon name="down" />
      </Button>
      <Breadcrumb editing={editing} />
      {button(BUILDING.add, { icon: 'add', kind: 'quiet', children: 'Node' })}
      {button(EDITING.undo, { icon: 'undo' })}
      {button(EDITING.redo, { icon: 'redo' })}
      {button(VIEWING.arrange, { icon: 'arrange' })}
      {button(VIEWING.fit, { icon: 'fit' })}
      <hr />
      {button(VIEWING.list, { icon: 'list', kind: 'quiet', children: 'List', pressed: panels.left === 'list' })}
      {button(VIEWING.yaml, { icon: 'code', kind: 'quiet', children: 'YAML', pressed: panels.left === 'yaml' })}
      {button(VIEWING.viewer, { icon: 'eye', kind: 'quiet', children: 'Preview', pressed: panels.hasViewer })}
      {button(VIEWING.shortcuts, { icon: 'help' })}
      <hr />
      {button(save, { children: 'Save' })}
      <span class="split-button">
        {button(FILES.run, { icon: 'play', kind: 'primary', children: 'Run' })}
        <Button
          kind="primary"
          icon="down"
          title="Other ways to run"
          disabled={findings.isRunning}
          onClick={(event) => showRunMenu(editing, event)}
        />
      </span>
    </div>
  );
}

/** Asks what to do about a file that has changed under unsaved work. */
export function DiskBanner({ editing: { workspace, open } }: { editing: Editing }): JSX.Element | null {
  if (!open.onDisk) return null;
  const { version } = open.onDisk;
  function keep(): void {
    [open.file, open.onDisk] = [{ ...open.file, version, savedText: null }, undefined];
    open.changed();
  }
  return (
    <div class="banner" role="alert">
      <Icon name="warning" />
      <span class="grow">
        {open.name}{' '}
        {version === null
          ? 'was removed from the disk. Save to write it again.'
          : 'has changed on disk, and you have changes that are not saved.'}
      </span>
      {version !== null && <Button onClick={() => attempt(() => reload(workspace, open))}>Load from disk</Button>}
      <Button onClick={keep}>Keep mine</Button>
    </div>
  );
}

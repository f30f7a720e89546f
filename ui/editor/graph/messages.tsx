import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { RunStatus } from '../../protocol/runs.js';
import { Button } from '../controls/button.js';
import { Icon } from '../controls/icon.js';
import { sentence } from '../controls/notices.js';
import type { Message } from '../state/findings.js';
import { nameOf, relativeTo } from '../state/paths.js';
import type { Editing } from './editing.js';
import { counted, formatTime } from './wording.js';

const MOST_LISTED = 200;
const ENDINGS: Partial<Record<RunStatus['phase'], string>> = {
  done: 'Done in',
  failed: 'Failed after',
  stopped: 'Stopped after',
};

function placeOf({ node, file, line }: Message): string | undefined {
  if (file !== undefined) return `${nameOf(file)}:${line}`;
  return node ?? (line === undefined ? undefined : `line ${line}`);
}

function LastRun({ run, folder }: { run: RunStatus; folder: string }): JSX.Element {
  return (
    <details class={`grow last-run ${run.phase}`}>
      <summary role="status">
        <Icon name={run.phase === 'done' ? 'check' : run.phase === 'failed' ? 'warning' : 'stop'} />
        {ENDINGS[run.phase]} {formatTime(run.elapsedMs)};{' '}
        {run.phase === 'done' && run.files.length === 0
          ? 'no file needed writing'
          : `${counted(run.files.length, 'file')} written`}
        {run.files.length > 0 && <Icon name="down" />}
      </summary>
      {run.files.slice(0, MOST_LISTED).map((file) => (
        <code key={file}>{relativeTo(folder, file)}</code>
      ))}
    </details>
  );
}

/** Under the canvas: what is wrong, each a link to its place, and how the last run ended. */
export function Messages({ editing }: { editing: Editing }): JSX.Element {
  const { findings, workspace } = editing;
  const [dismissed, dismiss] = useState<RunStatus>();
  const run = findings.isRunning || findings.ownRun === dismissed ? undefined : findings.ownRun;
  const known = findings.messages;
  const others = (run?.errors ?? []).filter(({ message }) => !known.some((each) => message.endsWith(each.message)));
  const messages: Message[] = [
    ...known,
    ...others.map(({ node, message }) => ({ message, node: node?.slice(workspace.prefix.length).split('/')[0] })),
  ];
  return (
    <div class="messages" role="region" aria-label="Messages">
      {run && (
        <div class="row top">
          <LastRun run={run} folder={workspace.start.folder} />
          <Button icon="close" title="Hide how the run ended" onClick={() => dismiss(run)} />
        </div>
      )}
      {messages.slice(0, MOST_LISTED).map((message, index) => (
        <button type="button" class="message" key={index} onClick={() => editing.goTo(message)}>
          <Icon name="warning" />
          <b>{placeOf(message)}</b>
          <span class="grow">{sentence(message.message)}</span>
        </button>
      ))}
      {run?.warnings.slice(0, MOST_LISTED).map((warning, index) => (
        <p class="message warning" key={index}>
          <Icon name="warning" />
          <span class="grow">{sentence(warning)}</span>
        </p>
      ))}
    </div>
  );
}

import type { JSX } from 'preact';
import type { RunRequest } from '../../protocol/runs.js';
import { Button } from '../controls/button.js';
import { attempt, notify, sentence } from '../controls/notices.js';
import type { PageProps } from '../shell/views.js';
import { useStore } from '../state/store.js';
import type { Editing } from './editing.js';
import { formatTime, keysInWords } from './wording.js';

/** Runs the outermost graph as it stands. One with problems is not sent: the first of them is shown instead. */
export async function startRun(editing: Editing, flags: Omit<RunRequest, 'text'> = {}): Promise<void> {
  const { connection, outerDraft, trail } = editing.workspace;
  const [problem] = (await connection.call('graph.check', outerDraft)).problems;
  if (!problem) return connection.call('run.start', { ...outerDraft, ...flags });
  if (trail.length === 1) editing.goTo(problem);
  notify(sentence(problem.message.replace(/; give it with --set.*/, '; give it a value')), 'error');
}

/** The run's progress and its Stop, in the top bar. */
export function RunStatusItem({ connection, findings }: PageProps): JSX.Element | null {
  const { run, isRunning } = useStore(findings);
  // The microscope's own status and STOP stand for a run that drives it.
  if (!run || !isRunning || run.acts) return null;
  const { finished, total } = run.items;
  return (
    <div class="row run-status" role="status">
      <progress max={total} value={total > 1 ? finished : undefined} />
      <span class="muted">
        {total > 1 && `${finished} of ${total}, `}
        {formatTime(run.elapsedMs)}
      </span>
      <Button
        kind="danger"
        icon="stop"
        keys={keysInWords('Ctrl+.')}
        onClick={() => attempt(() => connection.call('run.stop'))}
      >
        {run.phase === 'stopping' ? 'Stopping…' : 'Stop run'}
      </Button>
    </div>
  );
}

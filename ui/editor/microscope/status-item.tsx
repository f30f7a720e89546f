import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { AcquisitionProgress, MicroscopeStatus } from '../../protocol/microscope.js';
import { Button } from '../controls/button.js';
import { keysInWords } from '../graph/wording.js';
import { navigation } from '../shell/navigation.js';
import type { PageProps } from '../shell/views.js';
import { useStore } from '../state/store.js';
import { usePanel } from './panel.js';
import { AXIS_NAMES, durationInWords, readOut, rigInWords } from './wording.js';
import './status-item.css';

const TASKS = { live: 'Live', snap: 'Saving a frame', search: 'Optimising', run: 'Running' };

function countsOf({ row, rows, plane, planes, point, points }: AcquisitionProgress): string {
  const counts = [
    points > 1 && `time ${point + 1}/${points}`,
    `stack ${row + 1}/${rows}`,
    planes > 0 && `plane ${Math.min(plane + 1, planes)}/${planes}`,
  ];
  return counts.filter(Boolean).join(' · ');
}

function Doing({ status: { task, progress, framesPerSecond } }: { status: MicroscopeStatus }): JSX.Element | null {
  if (!task) return null;
  const details = [
    framesPerSecond !== undefined && progress?.step !== 'wait' && `${framesPerSecond.toFixed(1)} frames/s`,
    progress && `${durationInWords(progress.secondsLeft)} left`,
    progress?.secondsToNextPoint !== undefined && `next in ${durationInWords(progress.secondsToNextPoint)}`,
  ];
  return (
    <div class="scope-doing" aria-label="Progress">
      <b>{progress ? countsOf(progress) : TASKS[task]}</b>
      <span class="muted">{details.filter(Boolean).join(' · ')}</span>
      {progress && <progress max={1} value={progress.share} />}
    </div>
  );
}

function Armed({ status }: { status: MicroscopeStatus }): JSX.Element {
  const { laser, side } = status.lit;
  const isLit = laser !== undefined || side !== undefined;
  return (
    <>
      <Doing status={status} />
      <div class="scope-position" aria-label="Position">
        {status.rig?.axes.map(({ axis }) => (
          <span
            key={axis}
            class={axis in status.zeros ? 'zeroed' : ''}
            title={axis in status.zeros ? 'From its zero' : undefined}
          >
            <i>{AXIS_NAMES[axis]}</i>
            {readOut(status, axis)?.toFixed(1)}
          </span>
        ))}
      </div>
      <span class={`scope-light ${isLit ? 'lit' : ''}`} role="status" aria-label="Light">
        {isLit ? `${laser ?? 'No laser'} · ${side ?? 'shut'}` : 'Dark'}
      </span>
    </>
  );
}

/** What the top bar shows of the microscope in every view, and STOP. */
export function MicroscopeStatusItem({ connection, findings }: PageProps): JSX.Element {
  const panel = usePanel(connection);
  const { status } = panel;
  const { run } = useStore(findings);
  const prompt = run?.prompt ?? status?.prompt;
  const isActive = status !== undefined && status.phase !== 'disarmed';
  useEffect(() => {
    const onKey = ({ key, ctrlKey, metaKey }: KeyboardEvent): void =>
      void (key === '.' && (ctrlKey || metaKey) && panel.tell('microscope.stop'));
    addEventListener('keydown', onKey, true);
    return () => removeEventListener('keydown', onKey, true);
  }, [panel]);
  const state = !status
    ? 'state unknown'
    : { disarmed: 'not armed', arming: 'connecting…', armed: 'armed' }[status.phase];
  return (
    <div class={`scope-status ${isActive ? 'active' : ''}`} role="group" aria-label="Microscope status">
      {prompt !== undefined && (
        <div class="scope-prompt" role="alert">
          <b class="grow">{prompt}</b>
          <Button
            kind="primary"
            onClick={() => panel.tell(run?.prompt === undefined ? 'microscope.proceed' : 'run.proceed')}
          >
            Done
          </Button>
        </div>
      )}
      {status?.phase === 'armed' && <Armed status={status} />}
      <button type="button" class="scope-rig" title="Show the microscope" onClick={() => navigation.show('Microscope')}>
        <b class="ellipsis">{status?.rig ? rigInWords(status.rig) : 'microscope'}</b>
        <span class={status?.warnings.length ? 'warned' : 'muted'}>
          {status?.warnings.length ? `${state}, see warning` : state}
        </span>
      </button>
      <Button
        kind={isActive ? 'danger' : undefined}
        icon="stop"
        title="Go dark, and halt the stage"
        keys={keysInWords('Ctrl+.')}
        onClick={() => panel.tell('microscope.stop')}
      >
        STOP
      </Button>
    </div>
  );
}

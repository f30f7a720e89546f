import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from '../controls/button.js';
import { Icon } from '../controls/icon.js';
import { sentence } from '../controls/notices.js';
import { Pane } from '../controls/pane.js';
import type { ViewProps } from '../shell/views.js';
import { AlignmentPart } from './alignment.js';
import { CameraPart } from './camera.js';
import { LightPart } from './light.js';
import { type PartProps, usePanel } from './panel.js';
import { Plan } from './plan/plan.js';
import { PlanPart } from './plan/plan-part.js';
import { StagePart } from './stage.js';
import { rigInWords } from './wording.js';
import './microscope.css';

const TABS = ['Plan', 'Alignment'] as const;

function Arming({ panel, status: { phase, task }, rig }: PartProps): JSX.Element {
  const hint = { disarmed: 'Nothing is connected', arming: 'Connecting…', armed: 'Armed' }[phase];
  return (
    <div class="row scope-arming">
      <div class="grow">
        <b class="ellipsis">{rigInWords(rig)}</b>
        <span class="muted">{hint}</span>
      </div>
      {phase === 'armed' ? (
        <Button
          title="Go dark, and release the devices"
          disabled={task === 'run'}
          onClick={() => panel.tell('microscope.disarm')}
        >
          Disarm
        </Button>
      ) : (
        <Button
          kind="primary"
          title="Connect to the devices"
          disabled={phase === 'arming'}
          onClick={() => panel.tell('microscope.arm')}
        >
          Arm
        </Button>
      )}
    </div>
  );
}

/** The operator's panel. */
export function MicroscopeView({ connection, workspace, findings, isShown }: ViewProps): JSX.Element {
  const panel = usePanel(connection);
  const [plan] = useState(() => new Plan(workspace.start.folder));
  const [tab, setTab] = useState<(typeof TABS)[number]>('Plan');
  const { status } = panel;
  if (!status?.rig || !status.optics) {
    return (
      <div class="scope-empty">
        <p>{status?.rigFault ?? 'Waiting for scopeflow…'}</p>
        {status?.rigFault && <Button onClick={() => panel.tell('microscope.status')}>Read the rig again</Button>}
      </div>
    );
  }
  const isLocked = status.phase !== 'armed' || (status.task ?? 'live') !== 'live';
  const part: PartProps = { panel, status, rig: status.rig, optics: status.optics, isLocked };
  const tabs = (
    <div class="scope-tabs" role="tablist">
      {TABS.map((name) => (
        <button type="button" role="tab" key={name} aria-selected={name === tab} onClick={() => setTab(name)}>
          {name}
        </button>
      ))}
    </div>
  );
  return (
    <div class="scope">
      <div class="scope-main">
        {status.warnings.length > 0 && (
          <div class="banner scope-warnings">
            <Icon name="warning" />
            <div class="grow">
              {status.warnings.map((warning) => (
                <div key={warning}>{sentence(warning)}</div>
              ))}
            </div>
            <Button onClick={() => panel.tell('microscope.dismiss')}>Dismiss</Button>
          </div>
        )}
        <CameraPart {...part} isShown={isShown} />
        <Pane name="Plan and alignment" side="bottom" size="40%">
          {tab === 'Plan' ? (
            <PlanPart {...part} plan={plan} findings={findings} tabs={tabs} />
          ) : (
            <AlignmentPart {...part} tabs={tabs} />
          )}
        </Pane>
      </div>
      <aside class="scope-side">
        <Arming {...part} />
        <LightPart {...part} />
        <StagePart {...part} isShown={isShown} />
      </aside>
    </div>
  );
}

import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { formatBytes } from '../../../../engine/text/bytes.js';
import { PANEL_GRAPH, type PanelRow, type PlanReport, type PlanRow } from '../../../protocol/plans.js';
import type { RunStatus } from '../../../protocol/runs.js';
import { Button } from '../../controls/button.js';
import { sentence } from '../../controls/notices.js';
import { TextField } from '../../controls/text-field.js';
import { counted } from '../../graph/wording.js';
import type { Findings } from '../../state/findings.js';
import { nameOf } from '../../state/paths.js';
import { useStore } from '../../state/store.js';
import { Figure } from '../fields.js';
import type { PartProps } from '../panel.js';
import { durationInWords } from '../wording.js';
import { FocusWizard } from './focus.js';
import { TileMap } from './map.js';
import type { Plan } from './plan.js';
import { PlanTable } from './table.js';
import { TilingWizard } from './tiling.js';
import { PlanToolbar, type WizardName } from './toolbar.js';
import './plan.css';

const SIMULATION_NOTICE = /^(this is the|every device of this rig is|these devices of the rig are) simulated/;

interface Checked {
  readonly rows: readonly PanelRow[];
  readonly report?: PlanReport;
  readonly refusal?: string;
}

/** The preflight, again whenever anything that it looks at may have changed. A run's own files are no problem. */
function useCheck({ panel, status, rig }: PartProps, plan: Plan): Checked | undefined {
  const [checked, setChecked] = useState<Checked>();
  const { rows, settings } = plan;
  const isRunning = status.task === 'run';
  const premises = JSON.stringify([
    status.phase,
    status.viewing.binning,
    isRunning || status.etl,
    rig.timing,
    rig.etlTable,
  ]);
  useEffect(() => {
    const asking = new AbortController();
    panel.connection.call('plan.check', plan.request(), asking.signal).then(
      (report) => setChecked({ rows, report: isRunning ? { ...report, problems: [], problemCount: 0 } : report }),
      ({ message }: Error) => asking.signal.aborted || setChecked({ rows, refusal: message }),
    );
    return () => asking.abort();
  }, [rows, settings, premises]);
  return checked;
}

function Outcome({ run }: { run: RunStatus }): JSX.Element | null {
  const said = {
    done: `The last run is complete: ${counted(run.files.length, 'file')} written.`,
    stopped: 'The last run was stopped.',
    failed: 'The last run failed.',
  };
  // The top bar says that already.
  const warnings = run.warnings.filter((warning) => !SIMULATION_NOTICE.test(warning));
  if (!(run.phase in said)) return null;
  return (
    <>
      <li class={run.phase}>{said[run.phase as keyof typeof said]}</li>
      {run.errors.map(({ message }) => (
        <li key={message} class="failed">
          {sentence(message)}
        </li>
      ))}
      {warnings.map((warning) => (
        <li key={warning} class="stopped">
          {sentence(warning.replace(/^node "stacks": /, ''))}
        </li>
      ))}
    </>
  );
}

function RunBar({ panel, isLocked, plan, report }: PartProps & { plan: Plan; report?: PlanReport }): JSX.Element {
  const { path, count, interval } = plan.settings;
  const { chosen } = plan;
  const hasProblem = (rows?: readonly number[]): boolean =>
    !report || report.problems.some(({ row }) => rows?.includes(row) ?? true);
  return (
    <div class="row scope-bar plan-run">
      <span class="muted">Save to</span>
      <TextField label="Path of each stack" value={path} onChange={(text) => plan.configure({ path: text.trim() })} />
      <span class="muted">Time points</span>
      <Figure
        label="Time points"
        value={count}
        range={{ type: 'integer', minimum: 1 }}
        onChange={(value) => plan.configure({ count: value })}
      />
      <span class="muted">every</span>
      <Figure
        label="Interval"
        unit="s"
        value={interval}
        range={{ minimum: 0 }}
        disabled={count === 1}
        onChange={(value) => plan.configure({ interval: value })}
      />
      <Button
        disabled={isLocked || chosen.length === 0 || hasProblem(chosen)}
        onClick={() => panel.tell('plan.run', plan.request(chosen))}
      >
        {chosen.length > 1 ? `Run ${chosen.length} rows` : 'Run row'}
      </Button>
      <Button
        kind="primary"
        icon="play"
        disabled={isLocked || plan.rows.length === 0 || hasProblem()}
        onClick={() => panel.tell('plan.run', plan.request())}
      >
        {count > 1 ? 'Run time-lapse' : 'Run list'}
      </Button>
    </div>
  );
}

export function PlanPart(props: PartProps & { plan: Plan; findings: Findings; tabs: ComponentChildren }): JSX.Element {
  const { rig, tabs } = props;
  const plan = useStore(props.plan);
  const { run } = useStore(props.findings);
  const checked = useCheck(props, plan);
  const [wizard, setWizard] = useState<WizardName>();
  const [draft, setDraft] = useState<readonly PlanRow[]>([]);
  const report = checked?.report;
  // The status changes many times a second, and the table's hundreds of fields need not follow it.
  const table = useMemo(
    () => <PlanTable {...{ plan, rig, report }} />,
    [plan.rows, plan.selection, report, JSON.stringify(rig)],
  );
  const close = (): void => setWizard(undefined);
  const isEmpty = plan.rows.length === 0;
  const unlisted = report ? report.problemCount - report.problems.length : 0;
  return (
    <>
      <div class="row scope-bar plan-tools">
        {tabs}
        {wizard ? (
          <span class="muted">{wizard === 'tiling' ? 'Tiling from two corners' : 'Focus from two planes'}</span>
        ) : (
          <PlanToolbar
            {...props}
            complete={checked?.rows === plan.rows ? report?.rows : undefined}
            onWizard={setWizard}
          />
        )}
      </div>
      <div class="plan-body">
        <div class="plan-rows">
          {wizard === 'tiling' && <TilingWizard {...props} onDraft={setDraft} onClose={close} />}
          {wizard === 'focus' && <FocusWizard {...props} onClose={close} />}
          {!wizard &&
            (isEmpty ? (
              <div class="scope-empty">
                <p>A plan has a row for each stack. Add a row, lay out tiles, or load a plan.</p>
              </div>
            ) : (
              table
            ))}
          {!wizard && (
            <ul class="plan-findings" aria-label="Findings">
              {report && !isEmpty && (
                <li class="muted">
                  {[
                    counted(report.stacks, 'stack'),
                    counted(report.planes, 'plane'),
                    report.bytes > 0 && formatBytes(report.bytes),
                    `at least ${durationInWords(report.seconds)}`,
                  ]
                    .filter(Boolean)
                    .join(' · ')}
                </li>
              )}
              {run && nameOf(run.path ?? '') === PANEL_GRAPH && <Outcome run={run} />}
              {checked?.refusal && <li class="failed">{sentence(checked.refusal)}</li>}
              {report?.problems.map(({ row, message }) => (
                <li key={`${row} ${message}`} class="failed">
                  {row < 0 ? sentence(message) : `Row ${row + 1}: ${message}`}
                </li>
              ))}
              {unlisted > 0 && <li class="failed">And {unlisted} more</li>}
            </ul>
          )}
        </div>
        <TileMap {...props} rows={wizard === 'tiling' ? draft : (report?.rows ?? [])} />
      </div>
      {!wizard && <RunBar {...props} report={report} />}
    </>
  );
}

import type { JSX } from 'preact';
import type { PlanRow } from '../../../protocol/plans.js';
import { Button } from '../../controls/button.js';
import { ask } from '../../controls/dialog.js';
import { pickFile } from '../../controls/file-picker.js';
import { showMenu } from '../../controls/menu.js';
import { attempt, notify, sentence } from '../../controls/notices.js';
import { below } from '../../controls/overlays.js';
import { nameOf } from '../../state/paths.js';
import type { Panel, PartProps } from '../panel.js';
import type { Plan } from './plan.js';
import { grouped, MARKS, rowAt, shifted } from './rows.js';

export type WizardName = 'tiling' | 'focus';

const GROUPS = { tile: 'tile', laser: 'laser', filter: 'filter', zoom: 'zoom', side: 'side', rot: 'rotation' } as const;

async function load(panel: Panel, plan: Plan): Promise<void> {
  const path = await pickFile(panel.connection, {
    title: 'Load a plan, a mesoSPIM list or a sidecar',
    purpose: 'open',
    kinds: ['table', 'other'],
    from: plan.settings.file,
  });
  if (!path) return;
  const { rows, warnings } = await panel.connection.call('plan.load', { path });
  plan.replace(rows);
  plan.configure({ file: path });
  for (const warning of warnings) notify(sentence(warning), 'error');
}

async function save({ connection }: Panel, plan: Plan): Promise<void> {
  const path = await pickFile(connection, {
    title: 'Save the plan',
    purpose: 'save',
    kinds: ['table'],
    from: plan.settings.file ?? 'plan.csv',
  });
  if (!path) return;
  const write = (replace: boolean): Promise<boolean> =>
    connection.call('plan.save', { path, rows: plan.rows, replace });
  if (!(await write(false))) {
    if (!(await ask('Replace the file?', `${nameOf(path)} exists already.`, ['Replace']))) return;
    await write(true);
  }
  plan.configure({ file: path });
  notify(`Saved ${path}`);
}

interface ToolbarProps extends PartProps {
  readonly plan: Plan;
  /** The rows, complete; unset while they are being checked. */
  readonly complete?: readonly PlanRow[];
  readonly onWizard: (name: WizardName) => void;
}

export function PlanToolbar({ panel, status, isLocked, plan, complete, onWizard }: ToolbarProps): JSX.Element {
  const { rows, chosen, selection } = plan;
  const isNone = chosen.length === 0;
  const marks = Object.entries(MARKS).map(([label, take]) => ({
    label,
    run: () => plan.edit((row) => ({ ...row, ...take(panel.status ?? status) })),
  }));
  const visits = [false, true].map((isEnd) => ({
    label: isEnd ? 'Its last plane' : 'Its first plane',
    run: () => panel.tell('plan.visit', { row: rows[chosen[0]], isEnd }),
  }));
  const groups = (Object.keys(GROUPS) as (keyof typeof GROUPS)[]).map((column) => ({
    label: `By ${GROUPS[column]}`,
    run: () => complete && plan.reorder(grouped(complete, column)),
  }));
  return (
    <>
      <Button
        kind="quiet"
        icon="add"
        title="Add a stack here, with the present light"
        onClick={() => attempt(() => plan.insert([rowAt(status)]))}
      >
        Row
      </Button>
      <Button kind="quiet" icon="table" title="Cover a box with overlapping stacks" onClick={() => onWizard('tiling')}>
        Tiles…
      </Button>
      <Button
        icon="copy"
        title="Copy the rows"
        disabled={isNone}
        onClick={() =>
          attempt(() => plan.insert(chosen.map((index) => ({ ...rows[index], name: undefined, tile: undefined }))))
        }
      />
      <Button
        icon="trash"
        title="Delete the rows"
        disabled={isNone}
        onClick={() => plan.replace(rows.filter((_, index) => !selection.has(index)))}
      />
      <Button
        icon="up"
        title="Move the rows up"
        disabled={isNone}
        onClick={() => plan.reorder(shifted(rows.length, selection, -1))}
      />
      <Button
        icon="lower"
        title="Move the rows down"
        disabled={isNone}
        onClick={() => plan.reorder(shifted(rows.length, selection, 1))}
      />
      <Button
        icon="undo"
        title="Undo the last change to the plan"
        disabled={!plan.canUndo}
        onClick={() => plan.undo()}
      />
      <Button
        kind="quiet"
        title="Bring like rows together"
        disabled={rows.length < 2 || !complete}
        onClick={(event) => showMenu(below(event), groups)}
      >
        Group
      </Button>
      <Button
        kind="quiet"
        title="Put the microscope's present values in the rows"
        disabled={isNone || status.phase !== 'armed'}
        onClick={(event) => showMenu(below(event), marks)}
      >
        Mark
      </Button>
      <Button
        kind="quiet"
        title="Move to the row, and take up its light"
        disabled={chosen.length !== 1 || isLocked}
        onClick={(event) => showMenu(below(event), visits)}
      >
        Go to
      </Button>
      <Button
        kind="quiet"
        title="Set the focus from two sharp planes"
        disabled={rows.length === 0}
        onClick={() => onWizard('focus')}
      >
        Focus…
      </Button>
      <span class="grow" />
      <Button kind="quiet" onClick={() => attempt(() => load(panel, plan))}>
        Load…
      </Button>
      <Button kind="quiet" disabled={rows.length === 0} onClick={() => attempt(() => save(panel, plan))}>
        Save…
      </Button>
    </>
  );
}

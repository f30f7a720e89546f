import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from '../../controls/button.js';
import { counted } from '../../graph/wording.js';
import { Figure } from '../fields.js';
import type { PartProps } from '../panel.js';
import type { Plan } from './plan.js';
import { focused, type Reference } from './rows.js';
import { Wizard } from './wizard.js';

const NAMES = ['First', 'Second'];

/** Sets the focus of the chosen rows, or of all, from two planes that are sharp. */
export function FocusWizard({ status, plan, onClose }: PartProps & { plan: Plan; onClose: () => void }): JSX.Element {
  const [planes, setPlanes] = useState<readonly Partial<Reference>[]>([{}, {}]);
  const set = (index: number, changes: Partial<Reference>): void =>
    setPlanes(planes.with(index, { ...planes[index], ...changes }));
  const isWhole = planes.every(({ z, f }) => z !== undefined && f !== undefined);
  const isFlat = isWhole && planes[0].z === planes[1].z;
  const indices = plan.selection.size > 0 ? plan.selection : new Set(plan.rows.keys());
  function apply(): void {
    plan.edit((row) => focused(row, planes[0] as Reference, planes[1] as Reference), indices);
    onClose();
  }
  const footer = [
    <span key="hint" class={`grow ${isFlat ? 'warned' : 'muted'}`}>
      {isFlat
        ? 'The planes are at the same Z; choose two that lie apart.'
        : 'Go to a plane near each end of the specimen, focus, and press Here.'}
    </span>,
    <Button key="apply" kind="primary" disabled={!isWhole || isFlat} onClick={apply}>
      Set the focus of {counted(indices.size, 'row')}
    </Button>,
  ];
  return (
    <Wizard title="Focus from two planes" footer={footer} onClose={onClose}>
      <div class="plan-corners two">
        <span />
        <span class="muted">Z, µm</span>
        <span class="muted">F, µm</span>
        <span />
        {NAMES.map((name, index) => [
          <span key={name}>{name} plane</span>,
          ...(['z', 'f'] as const).map((axis) => (
            <Figure
              key={name + axis}
              label={`${name} plane ${axis.toUpperCase()}`}
              value={planes[index][axis]}
              onChange={(value) => set(index, { [axis]: value })}
            />
          )),
          <Button
            key={`${name} here`}
            disabled={status.phase !== 'armed'}
            onClick={() => set(index, { z: status.position.z, f: status.position.f })}
          >
            Here
          </Button>,
        ])}
      </div>
    </Wizard>
  );
}

import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { PanelRow, PlanRow, Tiling } from '../../../protocol/plans.js';
import { Button } from '../../controls/button.js';
import { Select } from '../../controls/choices.js';
import { attempt, sentence } from '../../controls/notices.js';
import { counted } from '../../graph/wording.js';
import { Figure, Labelled, LabelledFigure, Toggle, whenEmptied } from '../fields.js';
import type { PartProps } from '../panel.js';
import { AXIS_NAMES } from '../wording.js';
import type { Plan } from './plan.js';
import { Wizard } from './wizard.js';

type Channel = Tiling['channels'][number];

const AXES = ['x', 'y', 'z', 'f'] as const;
const CORNERS = { Start: 'First corner', End: 'Opposite corner' } as const;
const SIDE_NAMES: Readonly<Record<string, string>> = { each: 'left, then right', auto: 'by position' };

interface TilingProps extends PartProps {
  readonly plan: Plan;
  /** Is given the rows as they would be, for the map. */
  readonly onDraft: (rows: readonly PlanRow[]) => void;
  readonly onClose: () => void;
}

function ChannelRow({
  rig,
  channel,
  number,
  onChange,
}: Pick<PartProps, 'rig'> & { channel: Channel; number: number; onChange: (channel: Channel) => void }): JSX.Element {
  const sides = rig.sides.length > 1 ? [...rig.sides, ...Object.keys(SIDE_NAMES)] : rig.sides;
  const choice = (label: string, name: 'laser' | 'filter' | 'side', options: readonly string[]): JSX.Element => (
    <Select
      label={`${label} of channel ${number}`}
      value={channel[name] ?? ''}
      options={options}
      textOf={(option) => (name === 'side' && SIDE_NAMES[option]) || option}
      onChange={(value) => onChange({ ...channel, [name]: value })}
    />
  );
  return (
    <>
      {choice('Laser', 'laser', rig.lasers)}
      <Figure
        label={`Intensity of channel ${number}`}
        value={channel.intensity}
        range={{ minimum: 0, maximum: 100 }}
        onChange={(intensity) => onChange({ ...channel, intensity })}
      />
      {choice('Filter', 'filter', rig.filters)}
      {choice('Side', 'side', sides)}
    </>
  );
}

/** Makes the rows that cover a box, by `plan.tiles`. */
export function TilingWizard({ panel, status, rig, optics, plan, onDraft, onClose }: TilingProps): JSX.Element {
  const { zoom, laser, filter, ...rest } = optics;
  const present: Channel = { ...rest, laser: laser || undefined, filter: filter || undefined };
  const [tiling, setTiling] = useState<Partial<Tiling> & Pick<Tiling, 'channels'>>({
    zStep: 5,
    overlap: 10,
    snake: false,
    loop: 'tile',
    zoom: zoom || undefined,
    channels: [present],
  });
  const [made, setMade] = useState<readonly PanelRow[] | string>();
  const set = (changes: Partial<Tiling>): void => setTiling({ ...tiling, ...changes });
  const { channels } = tiling;
  useEffect(() => {
    const asking = new AbortController();
    const show = (rows?: readonly PanelRow[] | string): void => {
      setMade(rows);
      onDraft(Array.isArray(rows) ? rows : []);
    };
    const isWhole = (['x', 'y', 'z'] as const).every(
      (axis) => tiling[`${axis}Start`] !== undefined && tiling[`${axis}End`] !== undefined,
    );
    setMade(undefined);
    if (!isWhole) show();
    else
      panel.connection
        .call('plan.tile', tiling as Tiling, asking.signal)
        .then(show, ({ message }: Error) => asking.signal.aborted || show(message));
    return () => asking.abort();
  }, [tiling]);

  function mark(end: keyof typeof CORNERS): void {
    set({
      ...Object.fromEntries(AXES.map((axis) => [axis + end, status.position[axis] ?? (axis === 'f' ? undefined : 0)])),
      rot: status.position.rot,
    });
  }
  const rows = typeof made === 'object' ? made : undefined;
  const count = (column: 'x_pos' | 'y_pos'): number => new Set(rows?.map((row) => row[column])).size;
  const finish = (change: (rows: readonly PanelRow[]) => void) => (): void =>
    attempt(() => {
      change(rows ?? []);
      onClose();
    });
  const summary = rows
    ? `${count('x_pos')} × ${count('y_pos')} tiles, ${counted(rows.length, 'stack')}`
    : 'Go to each corner of the specimen and press Here, or type it.';
  const footer = [
    <span key="summary" role="status" class={`grow ${typeof made === 'string' ? 'warned' : 'muted'}`}>
      {typeof made === 'string' ? sentence(made) : summary}
    </span>,
    plan.rows.length > 0 && (
      <Button key="replace" disabled={!rows} onClick={finish((all) => plan.replace(all))}>
        Replace the plan
      </Button>
    ),
    <Button key="add" kind="primary" disabled={!rows} onClick={finish((all) => plan.replace([...plan.rows, ...all]))}>
      Add to the plan
    </Button>,
  ];
  return (
    <Wizard title="Tiling" footer={footer} onClose={onClose}>
      <div class="plan-wizard-column">
        <div class="plan-corners">
          <span />
          {AXES.map((axis) => (
            <span key={axis} class="muted">
              {AXIS_NAMES[axis]}, µm
            </span>
          ))}
          <span />
          {(['Start', 'End'] as const).map((end) => [
            <span key={end}>{CORNERS[end]}</span>,
            ...AXES.map((axis) => (
              <Figure
                key={axis + end}
                label={`${CORNERS[end]} ${AXIS_NAMES[axis]}`}
                value={tiling[`${axis}${end}`]}
                placeholder={axis === 'f' ? 'stay' : ''}
                onText={whenEmptied(() => set({ [axis + end]: undefined }))}
                onChange={(value) => set({ [axis + end]: value })}
              />
            )),
            <Button key={`${end} here`} disabled={status.phase !== 'armed'} onClick={() => mark(end)}>
              Here
            </Button>,
          ])}
        </div>
        <div class="scope-timing">
          <LabelledFigure
            label="Z step"
            unit="µm"
            value={tiling.zStep}
            range={{ exclusiveMinimum: 0 }}
            onChange={(zStep) => set({ zStep })}
          />
          <LabelledFigure
            label="Overlap"
            unit="%"
            value={tiling.overlap}
            range={{ minimum: 0, exclusiveMaximum: 100 }}
            onChange={(overlap) => set({ overlap })}
          />
          <Labelled label="Zoom">
            <Select
              label="Zoom of the tiles"
              value={tiling.zoom ?? ''}
              options={rig.zooms.map(({ name }) => name)}
              onChange={(name) => set({ zoom: name })}
            />
          </Labelled>
          <Labelled label="Order">
            <Select
              label="Order"
              value={tiling.loop}
              options={['tile', 'channel'] as const}
              textOf={(loop) => `by ${loop}`}
              onChange={(loop) => set({ loop })}
            />
          </Labelled>
        </div>
        <Toggle
          label="Snake"
          hint="Reverse Y in every second column, which shortens the moves"
          value={tiling.snake ?? false}
          onChange={(snake) => set({ snake })}
        />
      </div>
      <div class="plan-channels">
        {['Laser', '%', 'Filter', 'Side', ''].map((heading) => (
          <span key={heading} class="muted">
            {heading}
          </span>
        ))}
        {channels.map((channel, index) => [
          <ChannelRow
            key={index}
            {...{ rig, channel }}
            number={index + 1}
            onChange={(changed) => set({ channels: channels.with(index, changed) })}
          />,
          <Button
            key={`remove ${index}`}
            icon="close"
            title={`Remove channel ${index + 1}`}
            disabled={channels.length === 1}
            onClick={() => set({ channels: channels.toSpliced(index, 1) })}
          />,
        ])}
        <Button
          icon="add"
          title="Add a channel with the present light"
          onClick={() => set({ channels: [...channels, present] })}
        >
          Channel
        </Button>
      </div>
    </Wizard>
  );
}

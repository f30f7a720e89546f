import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { EtlValues, SearchTarget, Trace, Viewing } from '../../protocol/microscope.js';
import { Button } from '../controls/button.js';
import { Select } from '../controls/choices.js';
import { Section } from '../controls/field.js';
import { pickFile } from '../controls/file-picker.js';
import { notify, sentence } from '../controls/notices.js';
import { nameOf } from '../state/paths.js';
import { Figure, Labelled, LabelledFigure, Toggle, whenEmptied } from './fields.js';
import type { PartProps } from './panel.js';
import { SearchPlot, WaveformPlot } from './plots.js';
import { rounded } from './wording.js';

const LENSES = { Left: ['etl_l_offset', 'etl_l_amplitude'], Right: ['etl_r_offset', 'etl_r_amplitude'] } as const;
const TARGETS: Readonly<Record<SearchTarget, string>> = {
  focus: 'Focus',
  'etl-offset': 'ETL offset',
  'etl-amplitude': 'ETL amplitude',
};
const UNITS: Readonly<Record<string, string>> = {
  duration: 's',
  frequency: 'Hz',
  amplitude: 'V',
  offset: 'V',
  phase: '°',
};
const PARTS: Readonly<Record<string, string>> = {
  '': 'Sweep',
  laser: 'Laser pulse',
  camera: 'Camera pulse',
  'galvo.left': 'Left galvo',
  'galvo.right': 'Right galvo',
  'etl.left': 'Left ETL',
  'etl.right': 'Right ETL',
};

const capitalised = (word: string): string => word[0].toUpperCase() + word.slice(1);
const partOf = (name: string): string => name.split('.').slice(0, -1).join('.');

function Lenses({ panel, status, rig, optics, isLocked }: PartProps): JSX.Element {
  const { connection } = panel;
  const field = (label: string, column: keyof EtlValues): JSX.Element => (
    <Figure
      label={label}
      unit="V"
      step={0.005}
      value={status.etl && rounded(status.etl[column], 4)}
      disabled={isLocked}
      onChange={(volts) => panel.tell('microscope.tune', { [column]: volts })}
    />
  );
  async function choose(): Promise<void> {
    const path = await pickFile(connection, {
      title: 'Choose an ETL table',
      purpose: 'open',
      kinds: ['table'],
      from: rig.etlTable,
    });
    if (path) panel.tell('microscope.chooseEtl', { path });
  }
  async function save(known?: string): Promise<void> {
    const path =
      known ??
      (await pickFile(connection, {
        title: 'Save the ETL table',
        purpose: 'save',
        kinds: ['table'],
        from: rig.etlTable ?? 'etl.csv',
      }));
    if (path && (await panel.send('microscope.saveEtl', { path }))) notify(`Saved ${path}`);
  }
  return (
    <Section
      title="ETL"
      actions={<span class="muted ellipsis">{[optics.laser, optics.zoom].filter(Boolean).join(', ')}</span>}
    >
      <div class="scope-lenses">
        <span />
        <span class="muted">Offset</span>
        <span class="muted">Amplitude</span>
        {Object.entries(LENSES).map(
          ([side, [offset, amplitude]]) =>
            rig.etlColumns.includes(offset) && [
              <span key={side}>{side}</span>,
              field(`${side} ETL offset`, offset),
              field(`${side} ETL amplitude`, amplitude),
            ],
        )}
      </div>
      <p class="help ellipsis" title={rig.etlTable}>
        {rig.etlTable ? nameOf(rig.etlTable) : 'No table file'}
        {!status.isEtlSaved && <b class="warned">, changes not saved</b>}
      </p>
      <div class="row scope-wrap">
        <Button disabled={isLocked} onClick={() => void choose()}>
          Choose…
        </Button>
        <Button disabled={isLocked || status.isEtlSaved} onClick={() => void save(rig.etlTable)}>
          Save
        </Button>
        <Button disabled={isLocked} onClick={() => void save()}>
          Save as…
        </Button>
        <Button
          title="Go back to the table's values"
          disabled={isLocked}
          onClick={() => panel.tell('microscope.chooseEtl', {})}
        >
          Revert
        </Button>
      </div>
    </Section>
  );
}

function Timing({ panel, status, rig, optics, isLocked }: PartProps): JSX.Element {
  const [part, setPart] = useState('');
  const [played, setPlayed] = useState<readonly Trace[] | string>([]);
  useEffect(() => {
    const asking = new AbortController();
    panel.connection
      .call('microscope.waveforms', undefined, asking.signal)
      .then(setPlayed, ({ message }: Error) => asking.signal.aborted || setPlayed(message));
    return () => asking.abort();
  }, [JSON.stringify([status.phase, status.etl, status.viewing, optics, rig.timing])]);
  const names = Object.keys(rig.timing);
  const chooser = (
    <Select
      label="Part of the sweep"
      value={part}
      options={[...new Set(names.map(partOf))]}
      textOf={(key) => PARTS[key]}
      onChange={setPart}
    />
  );
  return (
    <Section title="Timing" actions={chooser}>
      <div class="scope-timing">
        {names
          .filter((name) => partOf(name) === part)
          .map((name) => {
            const last = name.split('.').at(-1) as string;
            return (
              <LabelledFigure
                key={name}
                label={capitalised(last)}
                unit={UNITS[last] ?? '%'}
                value={rig.timing[name]}
                disabled={isLocked}
                onChange={(value) => panel.tell('microscope.time', { name, value })}
              />
            );
          })}
      </div>
      {typeof played === 'string' && <p class="error">{sentence(played)}</p>}
      {typeof played !== 'string' && played.length > 0 && (
        <WaveformPlot traces={played} duration={rig.timing.duration} />
      )}
    </Section>
  );
}

function Optimiser({ panel, status: { search }, rig, isLocked }: PartProps): JSX.Element {
  const hasFocus = rig.axes.some(({ axis }) => axis === 'f');
  const targets = (Object.keys(TARGETS) as SearchTarget[]).filter((each) =>
    each === 'focus' ? hasFocus : rig.etlColumns.length > 0,
  );
  const [target, setTarget] = useState<SearchTarget>(targets.at(0) ?? 'focus');
  const [ranges, setRanges] = useState<Partial<Record<SearchTarget, number>>>({});
  const [points, setPoints] = useState(7);
  const start = (what: SearchTarget, apply: boolean): void =>
    panel.tell('microscope.search', { target: what, range: ranges[what], points, apply });
  const setRange = (range?: number): void => setRanges({ ...ranges, [target]: range });
  const settle = (isAccepted: boolean) => (): void => panel.tell('microscope.settle', { isAccepted });
  const actions = [
    <Button key="search" disabled={isLocked || targets.length === 0} onClick={() => start(target, false)}>
      Search
    </Button>,
    <Button
      key="focus"
      title="Find the sharpest focus, and go there"
      disabled={isLocked || !hasFocus}
      onClick={() => start('focus', true)}
    >
      Autofocus
    </Button>,
  ];
  return (
    <Section title="Optimiser" actions={actions}>
      <div class="scope-search">
        <Labelled label="Of">
          <Select
            label="What to optimise"
            value={target}
            options={targets}
            textOf={(each) => TARGETS[each]}
            onChange={setTarget}
          />
        </Labelled>
        <LabelledFigure
          label="Within ±"
          unit={target === 'focus' ? 'µm' : 'V'}
          placeholder="usual"
          value={ranges[target]}
          range={{ exclusiveMinimum: 0 }}
          onText={whenEmptied(setRange)}
          onChange={(range) => setRange(range)}
        />
        <Labelled label="Points">
          <Select label="Points" value={points} options={[5, 7, 9, 11, 15, 21]} onChange={setPoints} />
        </Labelled>
      </div>
      {search && search.trials.length > 0 && <SearchPlot search={search} />}
      {search?.best !== undefined && (
        <div class="row">
          <b class="grow ellipsis" role="status" title={TARGETS[search.target]}>
            {search.isApplied ? 'Focused at' : 'Best:'} {rounded(search.best, search.target === 'focus' ? 1 : 4)}{' '}
            {search.unit}
          </b>
          {!search.isApplied && [
            <Button key="no" disabled={isLocked} onClick={settle(false)}>
              Discard
            </Button>,
            <Button key="yes" kind="primary" disabled={isLocked} onClick={settle(true)}>
              Accept
            </Button>,
          ]}
        </div>
      )}
    </Section>
  );
}

export function AlignmentPart(part: PartProps & { readonly tabs: ComponentChildren }): JSX.Element {
  const { panel, status, rig, isLocked, tabs } = part;
  const hasSweep = 'duration' in rig.timing;
  const aid = (label: string, name: Exclude<keyof Viewing, 'binning'>): JSX.Element => (
    <Toggle
      label={label}
      value={status.viewing[name]}
      disabled={isLocked || !hasSweep}
      onChange={(isOn) => panel.tell('microscope.view', { [name]: isOn })}
    />
  );
  return (
    <>
      <div class="row scope-bar">
        {tabs}
        <span class="grow" />
        <span class="muted scope-toggle">In the live view:</span>
        {aid('ETL amplitude 0', 'isEtlStill')}
        {aid('Freeze galvos', 'areGalvosFrozen')}
        {aid('Left and right in turn', 'alternates')}
      </div>
      <div class="scope-alignment">
        {rig.etlColumns.length > 0 && <Lenses {...part} />}
        {hasSweep && <Timing {...part} />}
        <Optimiser {...part} />
      </div>
    </>
  );
}

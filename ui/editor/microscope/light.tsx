import type { JSX } from 'preact';
import type { Viewing } from '../../protocol/microscope.js';
import { Select } from '../controls/choices.js';
import { Section } from '../controls/field.js';
import { Labelled, LabelledFigure } from './fields.js';
import type { PartProps } from './panel.js';
import { rounded } from './wording.js';

/** What the next frame is taken with. */
export function LightPart({ panel, status, rig, optics, isLocked }: PartProps): JSX.Element {
  const choice = (
    label: string,
    name: 'laser' | 'filter' | 'zoom' | 'side',
    options: readonly string[],
  ): JSX.Element | false =>
    options.length > 0 && (
      <Labelled label={label}>
        <Select
          label={label}
          value={optics[name]}
          options={options}
          disabled={isLocked}
          onChange={(value) => panel.tell('microscope.set', { [name]: value })}
        />
      </Labelled>
    );
  return (
    <Section title="Light and camera">
      <div class="scope-grid">
        {choice('Laser', 'laser', rig.lasers)}
        <LabelledFigure
          label="Intensity"
          unit="%"
          value={optics.intensity}
          range={{ minimum: 0, maximum: 100 }}
          step={1}
          disabled={isLocked}
          onChange={(intensity) => panel.tell('microscope.set', { intensity })}
        />
        {choice('Side', 'side', rig.sides)}
        {choice('Filter', 'filter', rig.filters)}
        {choice(
          'Zoom',
          'zoom',
          rig.zooms.map(({ name }) => name),
        )}
      </div>
      <div class="scope-grid">
        <LabelledFigure
          label="Exposure"
          unit="ms"
          value={rounded(1000 * optics.exposure, 6)}
          range={{ exclusiveMinimum: 0 }}
          disabled={isLocked}
          onChange={(ms) => panel.tell('microscope.set', { exposure: rounded(ms / 1000, 9) })}
        />
        <Labelled label="Binning">
          <Select<Viewing['binning']>
            label="Binning"
            value={status.viewing.binning}
            options={[1, 2, 4]}
            textOf={(n) => `${n} × ${n}`}
            disabled={isLocked}
            onChange={(binning) => panel.tell('microscope.view', { binning })}
          />
        </Labelled>
      </div>
    </Section>
  );
}

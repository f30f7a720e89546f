import type { ComponentChildren, JSX } from 'preact';
import { Button } from '../controls/button.js';
import { NumberField } from '../controls/number-field.js';
import type { Channel, ChannelChoice } from './channels.js';
import type { Limits, Spread } from './contrast.js';
import { Histogram } from './histogram.js';
import { numeral } from './numerals.js';

interface SliderProps {
  readonly axis: 'T' | 'C' | 'Z';
  readonly length: number;
  readonly index: number;
  /** Such as the time or the channel's name. */
  readonly note?: string;
  readonly onChange: (index: number) => void;
  readonly children?: ComponentChildren;
}

/** Counts from 0, as parameters do. */
export function AxisSlider({ axis, length, index, note, onChange, children }: SliderProps): JSX.Element | null {
  if (length < 2) return null;
  return (
    <div class="picture-axis">
      <b>{axis}</b>
      <input
        type="range"
        aria-label={axis}
        min={0}
        max={length - 1}
        value={index}
        onInput={({ currentTarget }) => onChange(currentTarget.valueAsNumber)}
      />
      <span class="picture-index ellipsis" title={note}>
        {index}
        {note !== undefined && <span class="muted"> · {note}</span>}
      </span>
      {children}
    </div>
  );
}

interface ChipsProps {
  readonly channels: readonly Channel[];
  readonly active: number;
  readonly onActivate: (c: number) => void;
  readonly onChange: (c: number, choice: ChannelChoice) => void;
}

/** The channels of a blend. The active one is that whose contrast is set. */
export function ChannelChips({ channels, active, onActivate, onChange }: ChipsProps): JSX.Element {
  return (
    <div class="channel-chips">
      {channels.map(({ c, name, colour, isShown }) => (
        <span class={`channel-chip ${c === active ? 'active' : ''}`}>
          <input
            type="checkbox"
            aria-label={`Show ${name}`}
            checked={isShown}
            onChange={({ currentTarget }) => onChange(c, { isShown: currentTarget.checked })}
          />
          <button
            type="button"
            class="ellipsis"
            title={`Set the contrast of ${name}`}
            aria-pressed={c === active}
            onClick={() => onActivate(c)}
          >
            {name}
          </button>
          <input
            type="color"
            aria-label={`Colour of ${name}`}
            value={colour}
            onInput={({ currentTarget }) => onChange(c, { colour: currentTarget.value })}
          />
        </span>
      ))}
    </div>
  );
}

interface ContrastProps {
  readonly spread?: Spread;
  readonly limits?: Limits;
  readonly isAutomatic: boolean;
  readonly colour?: string;
  readonly isWhole: boolean;
  /** Without limits: automatic. */
  readonly onChange: (limits?: Limits) => void;
}

const NO_SPREAD: Spread = { range: [0, 1], counts: [], usual: [0, 1] };

export function Contrast({
  spread = NO_SPREAD,
  limits = spread.usual,
  isAutomatic,
  colour,
  isWhole,
  onChange,
}: ContrastProps): JSX.Element {
  const step = Math.max(10 ** Math.floor(Math.log10(Math.abs(limits[1] - limits[0]) || 1) - 2), isWhole ? 1 : 0);
  // Enough digits to tell the limits apart.
  const digits = Math.min(Math.max(Math.ceil(Math.log10(Math.max(...limits.map(Math.abs), step) / step)), 3), 15);
  const field = (label: string, side: 0 | 1): JSX.Element => (
    <NumberField
      label={label}
      value={Number(numeral(limits[side], digits))}
      step={step}
      onChange={(value) => onChange(side === 0 ? [value, limits[1]] : [limits[0], value])}
    />
  );
  return (
    <div class="picture-contrast">
      {field('Black', 0)}
      <Histogram {...{ spread, limits, colour, isWhole, onChange }} />
      {field('White', 1)}
      <Button title="Set the contrast by what is on screen" pressed={isAutomatic} onClick={() => onChange()}>
        Auto
      </Button>
    </div>
  );
}

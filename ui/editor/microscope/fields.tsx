import type { ComponentChildren, JSX } from 'preact';
import { Switch } from '../controls/choices.js';
import { NumberField, type NumberFieldProps } from '../controls/number-field.js';

/** A control with a short label above it. */
export function Labelled({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="scope-field">
      <span class="muted ellipsis">{label}</span>
      {children}
    </div>
  );
}

/** A number that no slip of the mouse can change. NaN is shown as nothing. */
export function Figure(props: NumberFieldProps): JSX.Element {
  return <NumberField {...props} value={Number.isNaN(props.value) ? undefined : props.value} isTypedOnly />;
}

export function LabelledFigure(props: NumberFieldProps): JSX.Element {
  return (
    <Labelled label={props.label}>
      <Figure {...props} />
    </Labelled>
  );
}

export function Toggle(props: Parameters<typeof Switch>[0] & { readonly hint?: string }): JSX.Element {
  return (
    <label class="row scope-toggle" title={props.hint}>
      <Switch {...props} />
      {props.label}
    </label>
  );
}

/** For a field that may be emptied. */
export const whenEmptied =
  (clear: () => void) =>
  (text: string): boolean => {
    if (text.trim() === '') clear();
    return text.trim() === '';
  };

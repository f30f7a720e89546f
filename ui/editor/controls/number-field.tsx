import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { followDrag } from './drag.js';
import { type Range, readNumber, stepFor, stepped } from './numbers.js';
import { TextField, type TextFieldProps } from './text-field.js';

const PIXELS_A_STEP = 5;

export interface NumberFieldProps extends Pick<
  TextFieldProps,
  'label' | 'unit' | 'placeholder' | 'disabled' | 'isInvalid'
> {
  readonly value: number | undefined;
  /** Shown in place of the value. */
  readonly text?: string;
  /** Where stepping starts while there is no value. */
  readonly fallback?: number;
  readonly range?: Range;
  readonly step?: number;
  /** Gets only numbers within the range. The changes of one drag share their `gesture`. */
  readonly onChange: (value: number, gesture?: symbol) => void;
  /** Sees typed text first, and returns true if it has dealt with it. */
  readonly onText?: (text: string) => boolean;
  /** Turns dragging off, for a value that must never change by a slip of the hand. */
  readonly isTypedOnly?: boolean;
}

/** A number that is typed, stepped with the arrows, or dragged sideways. Shift makes the steps ten times as large. */
export function NumberField(props: NumberFieldProps): JSX.Element {
  const { value, fallback = 0, range = {}, onText, isTypedOnly } = props;
  const latest = useRef(props);
  latest.current = props;
  const stepOf = (from: number, { shiftKey }: MouseEvent | KeyboardEvent): number =>
    (props.step ?? stepFor(from, range)) * (shiftKey ? 10 : 1);

  function scrub(press: PointerEvent): void {
    const input = press.target as HTMLInputElement;
    if (press.button !== 0 || document.activeElement === input) return;
    press.preventDefault();
    (document.activeElement as HTMLElement | null)?.blur();
    const [from, gesture] = [value ?? fallback, Symbol('scrub')];
    let last: number | undefined;
    const move = (dx: number): void => {
      const next = stepped(from, Math.trunc(dx / PIXELS_A_STEP), stepOf(from, press), range);
      if (next !== (last ?? from) && Math.abs(dx) >= (last === undefined ? PIXELS_A_STEP : 0))
        latest.current.onChange((last = next), gesture);
    };
    followDrag(press, move, () => {
      if (last !== undefined) return;
      input.focus();
      input.select();
    });
  }

  function step(event: KeyboardEvent, text: string): void {
    const from = text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : (value ?? fallback);
    const next = stepped(from, event.key === 'ArrowUp' ? 1 : -1, stepOf(from, event), range);
    props.onChange(range.type === 'integer' ? Math.round(next) : next);
  }

  return (
    <TextField
      {...props}
      class={isTypedOnly ? '' : 'scrubs'}
      value={props.text ?? String(value ?? '')}
      onChange={(text) => void (onText?.(text) || props.onChange(readNumber(text, range)))}
      onPointerDown={isTypedOnly || props.disabled ? undefined : scrub}
      onArrow={step}
    />
  );
}

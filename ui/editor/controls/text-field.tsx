import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';

export interface TextFieldProps {
  /** Its name, for screen readers. */
  readonly label: string;
  readonly value: string;
  readonly placeholder?: string;
  readonly unit?: string;
  readonly disabled?: boolean;
  readonly isInvalid?: boolean;
  readonly isMultiline?: boolean;
  /** One line that is folded, so that all of it shows. */
  readonly wraps?: boolean;
  readonly class?: string;

  /** Called on Enter and on leaving. If it throws, the text stays, with the error's message under it. */
  readonly onChange: (text: string) => void;
  readonly onPointerDown?: (event: PointerEvent) => void;
  /** Called for the up and down arrows with the text as it stands. */
  readonly onArrow?: (event: KeyboardEvent, text: string) => void;
}

/** Text that takes effect when it is whole. Enter and Escape leave the field, so that the shortcuts work again. */
export function TextField(props: TextFieldProps): JSX.Element {
  const { label, value, unit, isMultiline, onChange, onArrow } = props;
  const [typed, setTyped] = useState<{ text: string; over: string; error?: string }>();
  const isLeaving = useRef(false);
  // A refused text gives way once the value changes by other means.
  const pending = typed?.error && typed.over !== value ? undefined : typed;
  const commit = (text: string): boolean => {
    try {
      if (text !== value) onChange(text);
      setTyped(undefined);
      return true;
    } catch (error) {
      setTyped({ text, over: value, error: (error as Error).message });
      return false;
    }
  };
  const shared = {
    'aria-label': label,
    'aria-invalid': props.isInvalid === true || pending?.error !== undefined,
    value: pending?.text ?? value,
    placeholder: props.placeholder,
    disabled: props.disabled,
    spellcheck: false,
    onInput: (event: Event) => setTyped({ text: (event.target as HTMLInputElement).value, over: value }),
    onBlur: (event: Event) => void (pending && !isLeaving.current && commit((event.target as HTMLInputElement).value)),
    onPointerDown: props.onPointerDown,
    onKeyDown(event: KeyboardEvent) {
      const input = event.target as HTMLInputElement;
      if (event.isComposing) return;
      const leave = (): void => {
        isLeaving.current = true;
        input.blur();
        isLeaving.current = false;
      };
      if (event.key === 'Escape') {
        setTyped(undefined);
        leave();
      } else if (event.key === 'Enter' && !isMultiline) {
        if (props.wraps) event.preventDefault();
        if (commit(input.value)) leave();
      } else if (onArrow && (event.key === 'ArrowUp' || event.key === 'ArrowDown')) {
        event.preventDefault();
        onArrow(event, input.value);
        setTyped(undefined);
      }
    },
  };
  return (
    <div class={`text-field ${props.class ?? ''}`}>
      <div class="input">
        {isMultiline || props.wraps ? (
          <textarea rows={isMultiline ? 2 : 1} {...shared} />
        ) : (
          <input type="text" autocomplete="off" {...shared} />
        )}
        {unit && <span class="unit">{unit}</span>}
      </div>
      {pending?.error && (
        <p class="error" role="alert">
          {pending.error}
        </p>
      )}
    </div>
  );
}

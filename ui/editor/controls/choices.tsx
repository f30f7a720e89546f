import type { JSX } from 'preact';

interface SelectProps<T> {
  readonly label: string;
  readonly value: T;
  readonly options: readonly T[];
  readonly textOf?: (option: T) => string;
  readonly disabled?: boolean;
  readonly onChange: (value: T) => void;
}

/** One of several. A value that is none of them is shown too, so that the control never misleads. */
export function Select<T>({ label, value, options, textOf = String, disabled, onChange }: SelectProps<T>): JSX.Element {
  const shown = options.includes(value) ? options : [value, ...options];
  return (
    <select
      class="select"
      aria-label={label}
      value={shown.indexOf(value)}
      disabled={disabled}
      onChange={({ currentTarget }) => onChange(shown[currentTarget.selectedIndex])}
    >
      {shown.map((option, index) => (
        <option key={index} value={index}>
          {textOf(option)}
        </option>
      ))}
    </select>
  );
}

interface SwitchProps {
  readonly label: string;
  readonly value: boolean;
  readonly disabled?: boolean;
  readonly onChange: (value: boolean) => void;
}

export function Switch({ label, value, disabled, onChange }: SwitchProps): JSX.Element {
  return (
    <button
      type="button"
      class="switch"
      role="switch"
      aria-label={label}
      aria-checked={value}
      disabled={disabled}
      onClick={() => onChange(!value)}
    />
  );
}

import type { ComponentChildren, JSX } from 'preact';
import { Icon, type IconName } from './icon.js';

export interface ButtonProps {
  readonly children?: ComponentChildren;
  readonly icon?: IconName;
  /** The tooltip; and the name, of a button that has only an icon. */
  readonly title?: string;
  /** Its shortcut, for the tooltip. */
  readonly keys?: string;
  readonly kind?: 'primary' | 'danger' | 'quiet';
  readonly pressed?: boolean;
  readonly disabled?: boolean;
  /** Without it, the button submits its form. */
  readonly onClick?: (event: MouseEvent) => void;
}

export function Button({ children, icon, title, keys, kind, pressed, disabled, onClick }: ButtonProps): JSX.Element {
  return (
    <button
      type={onClick ? 'button' : 'submit'}
      class={`button ${kind ?? (children ? '' : 'quiet')} ${children ? '' : 'square'}`}
      title={title && keys ? `${title} (${keys})` : (title ?? keys)}
      aria-label={children ? undefined : title}
      aria-pressed={pressed}
      disabled={disabled}
      onClick={onClick}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

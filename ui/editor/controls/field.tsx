import type { ComponentChildren, JSX } from 'preact';

interface FieldProps {
  readonly label: ComponentChildren;
  /** Lets a message find the field. */
  readonly name?: string;
  readonly help?: ComponentChildren;
  readonly errors?: readonly string[];
  /** Small buttons at the end of the label's line. */
  readonly actions?: ComponentChildren;
  readonly children: ComponentChildren;
}

/** A control with its label, its help and what is wrong with it. */
export function Field({ label, name, help, errors = [], actions, children }: FieldProps): JSX.Element {
  return (
    <div class="field" data-field={name}>
      <div class="field-head">
        <span class="field-label ellipsis">{label}</span>
        {actions}
      </div>
      {children}
      {errors.map((error) => (
        <p class="error" key={error}>
          {error}
        </p>
      ))}
      {help && <p class="help">{help}</p>}
    </div>
  );
}

interface SectionProps {
  readonly title: string;
  readonly actions?: ComponentChildren;
  readonly children: ComponentChildren;
}

/** A titled part of a panel. */
export function Section({ title, actions, children }: SectionProps): JSX.Element {
  return (
    <section class="section" aria-label={title}>
      <header class="row">
        <h3 class="grow">{title}</h3>
        {actions}
      </header>
      {children}
    </section>
  );
}

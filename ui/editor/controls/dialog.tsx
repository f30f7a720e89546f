import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Button } from './button.js';
import { overlays } from './overlays.js';

interface DialogProps {
  readonly title: string;
  readonly children: ComponentChildren;
  readonly buttons?: ComponentChildren;
  readonly isWide?: boolean;
  readonly onClose: () => void;
  readonly onSubmit?: () => void;
}

export function Dialog({ title, children, buttons, isWide, onClose, onSubmit }: DialogProps): JSX.Element {
  const submit = (event: Event): void => {
    event.preventDefault();
    onSubmit?.();
  };
  return (
    <div class={`dialog ${isWide ? 'wide' : ''}`} role="dialog" aria-label={title}>
      <form onSubmit={submit}>
        <header class="row">
          <h2 class="grow">{title}</h2>
          <Button icon="close" title="Close" onClick={() => onClose()} />
        </header>
        <div class="dialog-body">{children}</div>
        {buttons && <footer class="row">{buttons}</footer>}
      </form>
    </div>
  );
}

/** Gives the choice that the user makes, or nothing on Cancel. Enter makes the last of several; one alone destroys something. */
export function ask<const Choice extends string>(
  title: string,
  message: string,
  choices: readonly Choice[],
): Promise<Choice | undefined> {
  return overlays.show<Choice>((close) => {
    const buttons = choices.map((choice, index) => (
      <Button
        key={choice}
        kind={choices.length === 1 ? 'danger' : index === choices.length - 1 ? 'primary' : undefined}
        onClick={() => close(choice)}
      >
        {choice}
      </Button>
    ));
    return (
      <Dialog
        title={title}
        onClose={close}
        buttons={[
          <Button key="" onClick={() => close()}>
            Cancel
          </Button>,
          ...buttons,
        ]}
      >
        <p>{message}</p>
      </Dialog>
    );
  }, true);
}

interface Question {
  readonly title: string;
  readonly label: string;
  readonly value: string;
  readonly button: string;
  readonly isMultiline?: boolean;
  /** If it throws, the dialog stays, and shows the message. */
  readonly accept: (text: string) => void | Promise<void>;
}

function TextDialog({
  title,
  label,
  value,
  button,
  isMultiline,
  accept,
  close,
}: Question & { close: () => void }): JSX.Element {
  const input = useRef<HTMLInputElement & HTMLTextAreaElement>(null);
  const [error, setError] = useState<string>();
  useLayoutEffect(() => input.current?.select(), []);
  async function submit(): Promise<void> {
    try {
      await accept(input.current?.value ?? '');
      close();
    } catch (refusal) {
      setError((refusal as Error).message);
    }
  }
  const shared = { ref: input, defaultValue: value, 'data-first': true, spellcheck: false };
  const onKeyDown = (event: KeyboardEvent): void =>
    void (event.key === 'Enter' && (event.ctrlKey || event.metaKey) && submit());
  return (
    <Dialog
      title={title}
      onClose={close}
      onSubmit={() => void submit()}
      buttons={<Button kind="primary">{button}</Button>}
    >
      <label class="field">
        <span class="field-label">{label}</span>
        <span class="input">
          {isMultiline ? <textarea rows={5} {...shared} onKeyDown={onKeyDown} /> : <input type="text" {...shared} />}
        </span>
      </label>
      {error && (
        <p class="error" role="alert">
          {error}
        </p>
      )}
    </Dialog>
  );
}

export const askText = (question: Question): Promise<void> =>
  overlays.show<void>((close) => <TextDialog {...question} close={close} />, true);

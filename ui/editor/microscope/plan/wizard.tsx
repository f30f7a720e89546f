import type { ComponentChildren, JSX } from 'preact';
import { Button } from '../../controls/button.js';

interface WizardProps {
  readonly title: string;
  readonly children: ComponentChildren;
  readonly footer: ComponentChildren;
  readonly onClose: () => void;
}

/** It takes the table's place and not the page's, since the operator drives the stage while filling it in. */
export function Wizard({ title, children, footer, onClose }: WizardProps): JSX.Element {
  return (
    <div class="plan-wizard" role="group" aria-label={title}>
      <div class="plan-wizard-body">{children}</div>
      <footer class="row scope-bar">
        {footer}
        <Button onClick={onClose}>Cancel</Button>
      </footer>
    </div>
  );
}

import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Section } from '../controls/field.js';
import { BUILDING, EDITING, VIEWING } from '../graph/actions.js';
import type { Editing } from '../graph/editing.js';
import { ActionButton } from '../graph/toolbar.js';
import { counted } from '../graph/wording.js';
import './forms.css';
import { GraphForm } from './graph-form.js';
import { InputForm, NodeForm } from './node-form.js';

const ON_SEVERAL = [
  BUILDING.bypass,
  BUILDING.mute,
  BUILDING.frame,
  VIEWING.arrange,
  BUILDING.subgraph,
  EDITING.duplicate,
  EDITING.remove,
];

function formFor(editing: Editing): JSX.Element {
  const { selectedNodes, graph } = editing.open;
  const node = graph.nodes.get(selectedNodes[0]);
  if (!node) return <GraphForm editing={editing} />;
  if (selectedNodes.length === 1)
    return node.isInput ? <InputForm editing={editing} node={node} /> : <NodeForm editing={editing} node={node} />;
  return (
    <Section title={counted(selectedNodes.length, 'node')}>
      <div class="row chips">
        {ON_SEVERAL.map((action) => (
          <ActionButton key={action.label} editing={editing} action={action}>
            {action.label}
          </ActionButton>
        ))}
      </div>
    </Section>
  );
}

/** The form of what is selected. It brings up the field of a message that was clicked. */
export function Inspector({ editing }: { editing: Editing }): JSX.Element {
  const form = useRef<HTMLDivElement>(null);
  const { sought, open } = editing;
  useLayoutEffect(() => {
    const name = sought?.param ?? sought?.port;
    const field = [...(form.current?.querySelectorAll<HTMLElement>('[data-field]') ?? [])].find(
      ({ dataset }) => dataset.field === name,
    );
    field?.scrollIntoView({ block: 'nearest' });
    field?.querySelector<HTMLElement>('input, select, textarea, .switch, .chips button')?.focus();
  }, [sought]);
  return (
    <div class="inspector" ref={form} key={`${open.id} ${open.selectedNodes.join('.')}`}>
      {formFor(editing)}
    </div>
  );
}

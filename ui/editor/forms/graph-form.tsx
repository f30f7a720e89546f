import type { JSX } from 'preact';
import { Button } from '../controls/button.js';
import { Field, Section } from '../controls/field.js';
import { showMenu } from '../controls/menu.js';
import { attempt } from '../controls/notices.js';
import { below } from '../controls/overlays.js';
import { TextField } from '../controls/text-field.js';
import { keyOf } from '../document/model.js';
import { checkName } from '../document/nodes.js';
import { asText, withKeyRenamed } from '../document/value.js';
import { addOutput, outletsOf } from '../document/wires.js';
import type { Editing } from '../graph/editing.js';
import { item } from '../graph/menus.js';
import { GraphParams } from './graph-params.js';

function Outputs({ editing }: { editing: Editing }): JSX.Element {
  const { open } = editing;
  const { graph } = open;
  const offer = (event: MouseEvent): void =>
    showMenu(
      below(event),
      outletsOf(graph).map((outlet) => item(keyOf(outlet), () => open.edit(addOutput(graph, outlet)))),
    );
  function rename(name: string, next: string): void {
    checkName(next, 'an output', graph.outputs.has(next));
    open.edit(graph.set(['outputs'], withKeyRenamed(graph.section('outputs'), name, next)));
  }
  return (
    <Section
      title="Outputs"
      actions={<Button icon="add" title="Add an output" disabled={graph.nodes.size === 0} onClick={offer} />}
    >
      {[...graph.outputs].map(([name, outlet], index) => (
        <div class="row top output" key={index}>
          <TextField label={`Name of the output ${name}`} value={name} onChange={(next) => rename(name, next.trim())} />
          <Button kind="quiet" title="Preview it" onClick={() => open.showPreview(outlet)}>
            <i class="dot" data-port={graph.outputPort(outlet)?.type} />
            <span class="ellipsis">{graph.textOf(outlet)}</span>
          </Button>
          <Button
            icon="trash"
            title={`Remove the output ${name}`}
            onClick={() => attempt(() => open.edit(graph.set(['outputs', name], undefined)))}
          />
        </div>
      ))}
      <p class="help">A run computes what its writers and these need. They are also the ports of a subgraph.</p>
    </Section>
  );
}

/** What belongs to the graph as a whole. It is shown while no node is selected. */
export function GraphForm({ editing }: { editing: Editing }): JSX.Element {
  const { open } = editing;
  const text = (key: string, label: string): JSX.Element => (
    <Field label={label}>
      <TextField
        label={label}
        wraps
        isMultiline={key === 'description'}
        value={asText(open.graph.get(key)) ?? ''}
        onChange={(typed) => open.edit(open.graph.set([key], typed.trim() || undefined))}
      />
    </Field>
  );
  return (
    <>
      <GraphParams editing={editing} />
      <Outputs editing={editing} />
      <Section title="About the graph">
        {text('title', 'Title')}
        {text('description', 'Description')}
      </Section>
    </>
  );
}

import type { JSX } from 'preact';
import { Button } from '../controls/button.js';
import { Select } from '../controls/choices.js';
import { Field, Section } from '../controls/field.js';
import { attempt } from '../controls/notices.js';
import { TextField } from '../controls/text-field.js';
import { AFTER, type NodeModel, own } from '../document/model.js';
import { isSubgraph, renameNode } from '../document/nodes.js';
import { shapesOf } from '../document/shape.js';
import { asMapping, asText, isMapping } from '../document/value.js';
import { BUILDING } from '../graph/actions.js';
import type { Editing } from '../graph/editing.js';
import { ActionButton } from '../graph/toolbar.js';
import { inline, Markdown } from './markdown.js';
import { ParamField } from './param-field.js';
import { InletField, OutletRow } from './port-fields.js';

const PORT_TYPES = ['image', 'mask', 'labels', 'table', 'number', 'figure'];

interface NodeProps {
  readonly editing: Editing;
  readonly node: NodeModel;
}

function NameField({ editing: { open }, node: { id } }: NodeProps): JSX.Element {
  return (
    <TextField
      class="name"
      label="Name"
      value={id}
      onChange={(name) => open.edit(renameNode(open.graph, id, name.trim()))}
    />
  );
}

/** An input of the graph itself. */
export function InputForm({ editing, node }: NodeProps): JSX.Element {
  const { open } = editing;
  const path = ['inputs', node.id, ...(isMapping(open.graph.get('inputs', node.id)) ? ['type'] : [])];
  return (
    <header class="form-head">
      <NameField editing={editing} node={node} />
      <p class="help">An input of this graph: a port of the node that uses it as a subgraph.</p>
      <Field label="type">
        <Select
          label="type"
          value={node.type}
          options={PORT_TYPES}
          onChange={(type) => attempt(() => open.edit(open.graph.set(path, type)))}
        />
      </Field>
    </header>
  );
}

function Switches({ editing, node: { id, body } }: NodeProps): JSX.Element {
  const { open } = editing;
  const buttons = (['bypass', 'mute'] as const).map((name) => {
    const [value, action] = [body.get(name), BUILDING[name]];
    if (typeof value !== 'string')
      return (
        <ActionButton key={name} editing={editing} action={action} pressed={value === true}>
          {action.label}
        </ActionButton>
      );
    const release = (): void => attempt(() => open.edit(open.graph.set(['nodes', id, name], undefined)));
    return (
      <Button key={name} icon="reset" title={`Stop following ${value}`} onClick={release}>
        {action.label} if {value}
      </Button>
    );
  });
  return (
    <div class="row chips">
      {buttons}
      {isSubgraph(asText(body.get('type')) ?? '') && (
        <ActionButton editing={editing} action={BUILDING.enter} icon="graph">
          Enter
        </ActionButton>
      )}
    </div>
  );
}

export function NodeForm({ editing, node }: NodeProps): JSX.Element {
  const { open, findings } = editing;
  const { id, type, signature, body } = node;
  const shape = shapesOf(open.graph).get(id);
  const names = [...new Set([...Object.keys(signature?.params ?? {}), ...asMapping(body.get('with')).keys()])];
  const general = findings.messages.filter(
    (each) => each.node === id && each.param === undefined && each.port === undefined,
  );
  const setNote = (text: string): void => open.edit(open.graph.set(['nodes', id, 'note'], text.trim() || undefined));
  return (
    <>
      <header class="form-head">
        <NameField editing={editing} node={node} />
        <p class="help">
          <code>{type}</code>{' '}
          {inline(signature?.summary ?? 'This type is not known here. The node is kept as it is written.')}
        </p>
        {general.map(({ message }) => (
          <p class="error" key={message}>
            {message}
          </p>
        ))}
        <Switches editing={editing} node={node} />
      </header>
      {names.length > 0 && (
        <Section title="Parameters">
          {names.map((name) => (
            <ParamField
              key={name}
              editing={editing}
              id={id}
              name={name}
              schema={own(signature?.params, name) ?? { required: false }}
            />
          ))}
        </Section>
      )}
      {!!shape?.outputs.length && signature && (
        <Section title="Outputs">
          {shape.outputs.map((port) => (
            <OutletRow key={port} editing={editing} outlet={{ node: id, port }} />
          ))}
        </Section>
      )}
      <Section title="Inputs">
        {[...(shape?.inputs ?? []), AFTER].map((port) => (
          <InletField key={port} editing={editing} inlet={{ node: id, port }} />
        ))}
      </Section>
      <Section title="Note">
        <TextField
          label="Note"
          isMultiline
          value={asText(body.get('note')) ?? ''}
          placeholder="Why this node is here"
          onChange={setNote}
        />
      </Section>
      {signature?.help && (
        <Section title="Help">
          <Markdown text={signature.help} />
        </Section>
      )}
    </>
  );
}

/** A graph's own parameters: the values for this session, and the declarations in the file. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from '../controls/button.js';
import { Select } from '../controls/choices.js';
import { Field, Section } from '../controls/field.js';
import { pickFile } from '../controls/file-picker.js';
import { attempt } from '../controls/notices.js';
import { TextField } from '../controls/text-field.js';
import type { GraphModel } from '../document/model.js';
import { freshParamName, removeParam, renameParam } from '../document/params.js';
import { asText, fromPlain, mapping, toPlain, type Value } from '../document/value.js';
import type { Editing } from '../graph/editing.js';
import { joined, relativeTo } from '../state/paths.js';
import { ValueInput } from './value-input.js';
import { type FieldSchema, limitsInWords } from './values.js';

const TYPES = ['path', 'string', 'number', 'integer', 'boolean', 'array'];

interface ParamProps {
  readonly editing: Editing;
  readonly name: string;
}

/** The declaration as a schema, without the parts of it that are wrongly written. */
function schemaOf(graph: GraphModel, name: string): FieldSchema {
  const declared = toPlain(graph.section('params', name)) as Omit<FieldSchema, 'type'> & { type?: string };
  const [description, unit] = ['description', 'unit'].map((key) => asText(graph.get('params', name, key)));
  const type = (declared.type === 'path' ? 'string' : declared.type) as FieldSchema['type'];
  const choices = Array.isArray(declared.enum) ? declared.enum : undefined;
  return {
    ...declared,
    type,
    description,
    unit,
    enum: choices,
    items: undefined,
    default: declared.default ?? undefined,
    required: !('default' in declared),
  };
}

export function GraphParamValue({
  editing: { open, workspace, findings },
  name,
  label = name,
}: ParamProps & { label?: string }): JSX.Element {
  const schema = schemaOf(open.graph, name);
  const value = Object.hasOwn(open.set, name) ? fromPlain(open.set[name]) : undefined;
  async function browse(): Promise<string | undefined> {
    const { folder } = workspace.start;
    const from = typeof value === 'string' ? joined(folder, value) : undefined;
    const path = await pickFile(workspace.connection, { title: schema.description ?? name, purpose: 'data', from });
    return path && relativeTo(folder, path);
  }
  return (
    <ValueInput
      label={label}
      schema={schema}
      value={value}
      isInvalid={findings.messages.some(({ node, param }) => node === undefined && param === name)}
      onChange={(next) => open.setValue(name, toPlain(next))}
      onBrowse={open.graph.get('params', name, 'type') === 'path' ? browse : undefined}
    />
  );
}

function Declaration({ editing: { open }, name }: ParamProps): JSX.Element {
  const schema = schemaOf(open.graph, name);
  const set = (key: string, value: Value | undefined, gesture?: symbol): void =>
    open.edit(open.graph.set(['params', name, key], value), { gesture });
  const row = (key: string, kind: FieldSchema): JSX.Element => (
    <>
      <span>{key}</span>
      <ValueInput
        label={`${key} of ${name}`}
        schema={kind}
        value={open.graph.get('params', name, key)}
        onChange={(value, gesture) => set(key, value, gesture)}
      />
    </>
  );
  const isNumber = schema.type === 'number' || schema.type === 'integer';
  return (
    <div class="declaration">
      <span>name</span>
      <TextField
        label={`Name of ${name}`}
        value={name}
        onChange={(next) => open.edit(renameParam(open.graph, name, next.trim()))}
      />
      <span>type</span>
      <Select
        label={`Type of ${name}`}
        value={asText(open.graph.get('params', name, 'type')) ?? ''}
        options={TYPES}
        onChange={(type) => attempt(() => set('type', type))}
      />
      {row('default', { ...schema, default: undefined })}
      {row('description', { type: 'string' })}
      {isNumber && [
        row('unit', { type: 'string' }),
        row('minimum', { type: 'number' }),
        row('maximum', { type: 'number' }),
      ]}
      {schema.type !== 'boolean' && row('enum', { type: 'array' })}
      <span />
      <Button icon="trash" onClick={() => attempt(() => open.edit(removeParam(open.graph, name)))}>
        Remove
      </Button>
    </div>
  );
}

function GraphParam({ editing, name }: ParamProps): JSX.Element {
  const { open, findings, workspace } = editing;
  const [isOpen, setOpen] = useState(false);
  const schema = schemaOf(open.graph, name);
  const errors = findings.messages
    .filter(({ node, param }) => node === undefined && param === name)
    .map(({ message }) => message);
  function keep(): void {
    open.edit(open.graph.set(['params', name, 'default'], fromPlain(open.set[name])));
    open.setValue(name, undefined);
  }
  const actions = [
    Object.hasOwn(open.set, name) && [
      <Button key="keep" kind="quiet" title="Write this value to the file" onClick={() => attempt(keep)}>
        Make default
      </Button>,
      <Button key="reset" icon="reset" title={`Reset ${name}`} onClick={() => open.setValue(name, undefined)} />,
    ],
    <Button
      key="declare"
      icon="more"
      title={`Declaration of ${name}`}
      pressed={isOpen}
      onClick={() => setOpen(!isOpen)}
    />,
  ];
  return (
    <Field
      name={name}
      label={
        <>
          {name}
          <span class="limits">{limitsInWords(schema)}</span>
        </>
      }
      help={isOpen ? undefined : schema.description}
      errors={errors}
      actions={actions}
    >
      {workspace.trail.length === 1 && <GraphParamValue editing={editing} name={name} />}
      {isOpen && <Declaration editing={editing} name={name} />}
    </Field>
  );
}

export function GraphParams({ editing }: { editing: Editing }): JSX.Element {
  const { open, workspace } = editing;
  const names = [...open.graph.section('params').keys()];
  const add = (): void =>
    open.edit(open.graph.set(['params', freshParamName(open.graph, 'value')], mapping({ type: 'number', default: 1 })));
  const about =
    workspace.trail.length > 1
      ? 'Their values come from the node that uses this subgraph.'
      : 'Like --set, values given here are not saved unless you make them the default.';
  return (
    <Section title="Parameters" actions={<Button icon="add" title="Add a parameter" onClick={() => attempt(add)} />}>
      {names.map((name, index) => (
        <GraphParam key={index} editing={editing} name={name} />
      ))}
      <p class="help">
        {names.length > 0 ? about : 'A parameter is used in nodes as ${name}, and can be changed for each run.'}
      </p>
    </Section>
  );
}

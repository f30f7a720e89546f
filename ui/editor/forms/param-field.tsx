import type { JSX } from 'preact';
import type { ParamDeclaration } from '../../protocol/graphs.js';
import { Button } from '../controls/button.js';
import { Field } from '../controls/field.js';
import { pickFile } from '../controls/file-picker.js';
import { showMenu } from '../controls/menu.js';
import { attempt } from '../controls/notices.js';
import { below } from '../controls/overlays.js';
import { isPort, setPort } from '../document/layout.js';
import { isNumeric } from '../document/model.js';
import { setParam } from '../document/nodes.js';
import { hasPlaceholder, placeholdersIn, promoteParam } from '../document/params.js';
import { asText, type Value } from '../document/value.js';
import { sourcesOf } from '../document/wires.js';
import type { Editing } from '../graph/editing.js';
import { item } from '../graph/menus.js';
import { joined } from '../state/paths.js';
import { GraphParamValue } from './graph-params.js';
import { inline } from './markdown.js';
import { ValueInput } from './value-input.js';
import { limitsInWords } from './values.js';

interface ParamFieldProps {
  readonly editing: Editing;
  readonly id: string;
  readonly name: string;
  readonly schema: ParamDeclaration;
}

function showParamMenu({ editing: { open }, id, name, schema }: ParamFieldProps, event: MouseEvent): void {
  const [{ graph }, inlet] = [open, { node: id, port: name }];
  const [isShown, isWired] = [isPort(graph, inlet), sourcesOf(graph, inlet).length > 0];
  const isBound = hasPlaceholder(graph.get('nodes', id, 'with', name));
  showMenu(
    below(event),
    [
      ...(isNumeric(schema)
        ? [
            item(isShown ? 'Remove the input port' : 'Make it an input port', () =>
              open.edit(setPort(graph, inlet, !isShown)),
            ),
          ]
        : []),
      item(
        'Make it a parameter of the graph',
        () => open.edit(promoteParam(graph, id, name)),
        isWired || isBound || schema.type === 'object',
      ),
    ],
    [...graph.section('params').keys()].map((other) =>
      item(`Use \${${other}}`, () => open.edit(setParam(graph, id, name, `\${${other}}`)), isWired),
    ),
  );
}

/** One parameter of a node. Under a value with `${name}` stands that parameter of the graph. */
export function ParamField(props: ParamFieldProps): JSX.Element {
  const { editing, id, name, schema } = props;
  const { open, workspace, findings } = editing;
  const value = open.graph.get('nodes', id, 'with', name);
  const [source] = sourcesOf(open.graph, { node: id, port: name });
  const errors = findings.messages
    .filter(({ node, param }) => node === id && param === name)
    .map(({ message }) => message);
  const change = (next: Value | undefined, gesture?: symbol): void =>
    open.edit(setParam(open.graph, id, name, next), { gesture, shared: true });
  async function browse(): Promise<string | undefined> {
    const from = joined(workspace.folder, hasPlaceholder(value) ? '' : (asText(value) ?? ''));
    const purpose = schema.role === 'path' ? 'data' : 'save';
    const path = await pickFile(workspace.connection, {
      title: `${id}: ${name}`,
      purpose,
      button: 'Choose',
      from: value === undefined || hasPlaceholder(value) ? undefined : from,
    });
    return path && workspace.pathInNode(path);
  }
  const actions = [
    value !== undefined && (
      <Button key="reset" icon="reset" title={`Reset ${name}`} onClick={() => attempt(() => change(undefined))} />
    ),
    <Button key="more" icon="more" title={`More for ${name}`} onClick={(event) => showParamMenu(props, event)} />,
  ];
  const limits = limitsInWords(schema);
  const used = [...placeholdersIn(value ?? null)].filter((other) => open.graph.section('params').has(other));
  return (
    <Field
      name={name}
      label={
        <>
          {name}
          {limits && <span class="limits">{limits}</span>}
        </>
      }
      help={inline(schema.description ?? '')}
      errors={errors}
      actions={actions}
    >
      {source === undefined ? (
        <ValueInput
          label={name}
          schema={schema}
          value={value}
          isInvalid={errors.length > 0}
          onChange={change}
          onBrowse={schema.role && browse}
        />
      ) : (
        <div class="input wired">wired from {source}</div>
      )}
      {workspace.trail.length === 1 &&
        used.map((other) => (
          <div class="row top bound" key={other}>
            <code class="ellipsis">{other} =</code>
            <div class="grow">
              <GraphParamValue editing={editing} name={other} label={`Value of ${other}`} />
            </div>
          </div>
        ))}
    </Field>
  );
}

/** A node's wires and outputs in the form, which is also the way to wire without a mouse. */
import type { JSX } from 'preact';
import { Button } from '../controls/button.js';
import { Field } from '../controls/field.js';
import { Icon } from '../controls/icon.js';
import { showMenu } from '../controls/menu.js';
import { attempt } from '../controls/notices.js';
import { below } from '../controls/overlays.js';
import { AFTER, type Inlet, type Outlet, own } from '../document/model.js';
import { connect, mismatchOf, outletsOf, reachOf, setSources, sourcesOf, takesMany } from '../document/wires.js';
import type { Editing } from '../graph/editing.js';
import { item } from '../graph/menus.js';
import { inline } from './markdown.js';

export function InletField({ editing: { open, findings }, inlet }: { editing: Editing; inlet: Inlet }): JSX.Element {
  const { graph } = open;
  const [sources, port] = [sourcesOf(graph, inlet), graph.inputPort(inlet)];
  const label = inlet.port === AFTER ? 'after' : inlet.port;
  function offer(event: MouseEvent): void {
    const barred = reachOf(graph, [inlet.node], 'down');
    const all =
      inlet.port === AFTER ? [...graph.nodes.keys()].map((node) => ({ node, port: AFTER })) : outletsOf(graph);
    const fitting = all.filter((from) => !barred.has(from.node) && !mismatchOf(graph, { from, to: inlet }));
    const items = fitting.map((from) => item(graph.textOf(from), () => open.edit(connect(graph, { from, to: inlet }))));
    showMenu(below(event), items.length > 0 ? items : [item('No output fits', () => {}, true)]);
  }
  const errors = findings.messages
    .filter((each) => each.node === inlet.node && each.port === inlet.port)
    .map(({ message }) => message);
  const help = inlet.port === AFTER ? 'Nodes that must finish first' : port?.help;
  return (
    <Field
      name={label}
      label={
        <>
          <i class="dot" data-port={port?.type} />
          {label}
          {port?.optional && <span class="limits">optional</span>}
        </>
      }
      errors={errors}
      help={help && inline(help)}
    >
      <div class="row chips">
        {sources.map((text, index) => (
          <Button
            key={index}
            title={`Disconnect ${text}`}
            onClick={() => attempt(() => open.edit(setSources(graph, inlet, sources.toSpliced(index, 1))))}
          >
            <span class="ellipsis">{text}</span>
            <Icon name="close" />
          </Button>
        ))}
        {(sources.length === 0 || takesMany(graph, inlet)) && (
          <Button icon="add" title={`Wire ${label}`} onClick={offer} />
        )}
      </div>
    </Field>
  );
}

export function OutletRow({ editing, outlet }: { editing: Editing; outlet: Outlet }): JSX.Element {
  const { open, findings } = editing;
  const port = open.graph.outputPort(outlet);
  const summary = own(findings.factsOf(outlet.node)?.outputs, outlet.port)?.summary;
  const isShown =
    editing.panels.hasViewer &&
    open.preview?.node === outlet.node &&
    (open.preview.port ?? open.graph.defaultOutput(outlet.node)) === outlet.port;
  function show(): void {
    open.showPreview(outlet);
    editing.setPanels({ hasViewer: true });
  }
  return (
    <Field
      label={
        <>
          <i class="dot" data-port={port?.type} />
          {outlet.port}
          <span class="limits">{port?.type}</span>
        </>
      }
      help={port?.help && inline(port.help)}
      actions={<Button icon="eye" title={`Preview ${outlet.port}`} pressed={isShown} onClick={show} />}
    >
      {summary && <span class="facts">{summary}</span>}
    </Field>
  );
}

/** The gestures that add something to the graph, or ask for a name. */
import { fits } from '../../../engine/data/ports.js';
import type { Point } from '../../../engine/graph/layout.js';
import type { NodeDeclaration, PortType } from '../../protocol/graphs.js';
import { wireBetween } from '../canvas/drag-wire.js';
import type { Socket } from '../canvas/node-view.js';
import { askText } from '../controls/dialog.js';
import { pickFile } from '../controls/file-picker.js';
import { notify } from '../controls/notices.js';
import { excerptText } from '../document/excerpt.js';
import { type Annotation, moveNodes, nextIndexOf, setAnnotation } from '../document/layout.js';
import { AFTER, freshName, type GraphModel, type Wire } from '../document/model.js';
import { addNode, checkName, idFor, renameNode } from '../document/nodes.js';
import { frameAround, overlaps, rectsOf } from '../document/placement.js';
import { Refusal } from '../document/refusal.js';
import { FIRST_PORT, NODE } from '../document/shape.js';
import { extractSubgraph } from '../document/subgraph.js';
import type { Mapping } from '../document/value.js';
import { connect, inletFor, outletFor, splice } from '../document/wires.js';
import { save } from '../state/files.js';
import { annotationKey } from '../state/open-graph.js';
import { joined, relativeTo } from '../state/paths.js';
import type { Editing } from './editing.js';
import { chooseType } from './palette.js';

type Finish = (graph: GraphModel, id: string) => GraphModel;

/** A corner, or the nearest below it that would not hide a node. */
function freeCorner({ open }: Editing, [x, y]: Point): Point {
  const rects = rectsOf(open.graph, open.positions);
  while (rects.some(([left, top]) => overlaps([left, top, NODE.head, NODE.head], [x, y, NODE.head, NODE.head])))
    y += NODE.head;
  return [x, y];
}

export function place(
  editing: Editing,
  type: string,
  corner: Point,
  params?: Mapping,
  finish: Finish = (graph) => graph,
): void {
  const { open } = editing;
  const id = idFor(open.graph, type);
  open.edit(
    finish(moveNodes(addNode(open.pinned, id, type, params), new Map([[id, freeCorner(editing, corner)]])), id),
  );
  open.select([id]);
  editing.surface.settle();
  editing.surface.canvas.focus();
}

const takes = ({ inputs }: NodeDeclaration, type: string): boolean =>
  !type || Object.values(inputs).some((port) => fits(type as PortType, port.type));
const gives = ({ outputs }: NodeDeclaration, type: string): boolean =>
  !type || Object.values(outputs).some((port) => fits(port.type, type as PortType));

async function search(
  editing: Editing,
  corner: Point,
  hint: string,
  suits: (type: NodeDeclaration) => boolean,
  finish?: Finish,
): Promise<void> {
  const { surface, open } = editing;
  const chosen = await chooseType(surface.placeOf(surface.focus), open.allTypes.filter(suits), hint);
  if (chosen) place(editing, chosen.type, corner, undefined, finish);
}

export const addAt = (editing: Editing, corner: Point): Promise<void> =>
  search(editing, corner, 'Search nodes', () => true);

/** Offers the nodes that fit a wire's loose end, and wires the one that is chosen. */
export function addAtWireEnd(editing: Editing, fixed: Socket, [x, y]: Point): Promise<void> {
  const { isInput, type, port } = fixed;
  const hint = port === AFTER || !type ? 'Search nodes' : `Nodes that ${isInput ? 'give' : 'take'} the type ${type}`;
  const corner: Point = [isInput ? x - NODE.width : x, y - FIRST_PORT];
  return search(
    editing,
    corner,
    hint,
    (each) => (isInput ? gives : takes)(each, type),
    (graph, id) => {
      const end = (isInput ? outletFor : inletFor)(graph, id, fixed);
      return end ? connect(graph, wireBetween(fixed, end)) : graph;
    },
  );
}

export function addOnWire(editing: Editing, wire: Wire, corner: Point): Promise<void> {
  const { graph } = editing.open;
  const suits = (each: NodeDeclaration): boolean =>
    takes(each, graph.outputPort(wire.from)?.type ?? '') && gives(each, graph.inputPort(wire.to)?.type ?? '');
  return search(editing, corner, 'Nodes that fit this wire', suits, (added, id) => splice(added, id, wire));
}

export async function addSubgraph(editing: Editing, corner: Point): Promise<void> {
  const { workspace } = editing;
  const path = await pickFile(workspace.connection, {
    title: 'Use a graph as a node',
    purpose: 'open',
    kinds: ['graph'],
  });
  if (path !== undefined) place(editing, workspace.pathInNode(path).replace(/^(?![./]|\w:)/, './'), corner);
}

export function addInput({ open }: Editing, corner: Point): void {
  const id = freshName('input', (name) => open.graph.nodes.has(name) || open.graph.section('params').has(name));
  open.edit(moveNodes(open.pinned.set(['inputs', id], 'image'), new Map([[id, corner]])));
  open.select([id]);
}

export function editAnnotation({ open }: Editing, annotation: Annotation): Promise<void> {
  const isNote = annotation.kind === 'notes';
  return askText({
    ...(isNote ? { title: 'Note', label: 'Text', isMultiline: true } : { title: 'Frame', label: 'Title' }),
    value: annotation.text,
    button: 'OK',
    accept(text) {
      open.edit(setAnnotation(open.pinned, { ...annotation, text }));
      open.select([annotationKey(annotation)]);
    },
  });
}

export const addNote = (editing: Editing, corner: Point): Promise<void> =>
  editAnnotation(editing, {
    kind: 'notes',
    index: nextIndexOf(editing.open.graph, 'notes'),
    text: '',
    box: [...corner, 240, 104],
  });

export function addFrame({ open, corner }: Editing): void {
  const rects = [
    ...rectsOf(open.graph, open.positions, open.selectedNodes),
    ...open.selectedAnnotations.map(({ box }) => box),
  ];
  const box = frameAround(rects.length > 0 ? rects : [[...corner, 400, 200]]);
  const frame: Annotation = { kind: 'frames', index: nextIndexOf(open.graph, 'frames'), text: 'Frame', box };
  open.edit(setAnnotation(open.pinned, frame));
  open.select([annotationKey(frame)]);
}

export function rename(editing: Editing): Promise<void> {
  const { open } = editing;
  const [[id], [annotation]] = [open.selectedNodes, open.selectedAnnotations];
  if (id === undefined) return editAnnotation(editing, annotation);
  const accept = (name: string): void => open.edit(renameNode(open.graph, id, name.trim()));
  return askText({ title: 'Rename the node', label: 'Name', value: id, button: 'Rename', accept });
}

/** Writes the selected nodes to a new file beside the graph, and puts one node in their place. */
export async function makeSubgraph({ workspace, open }: Editing): Promise<void> {
  // What cannot become a subgraph is refused before anything is asked.
  extractSubgraph(open.graph, open.selectedNodes, 'subgraph.yaml');
  if (open.file.isReadOnly && !(await save(workspace))) return;
  async function accept(typed: string): Promise<void> {
    const name = typed.trim().replace(/\.ya?ml$/i, '');
    checkName(name, 'a subgraph', false);
    const { parent, child, id } = extractSubgraph(open.pinned, open.selectedNodes, `./${name}.yaml`);
    const [path, text] = [joined(workspace.folder, `${name}.yaml`), excerptText(open.history.present, child)];
    const { saved } = await workspace.connection.call('graph.save', { path, text, version: null });
    if (!saved) throw new Refusal(`there is a file ${name}.yaml already; choose another name`);
    open.edit(parent);
    open.select([id]);
    notify(`Wrote ${relativeTo(workspace.start.folder, path)}. Double-click the node to enter it.`);
  }
  await askText({ title: 'Make a subgraph', label: 'Name of its file', value: 'subgraph', button: 'Make', accept });
}

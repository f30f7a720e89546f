/** What the canvas offers, does and tells for each thing on it. */
import type { Point } from '../../../engine/graph/layout.js';
import type { Hit } from '../canvas/hits.js';
import type { Socket } from '../canvas/node-view.js';
import { type MenuItem, showMenu } from '../controls/menu.js';
import { attempt } from '../controls/notices.js';
import type { Place } from '../controls/overlays.js';
import { setReroutes } from '../document/layout.js';
import { AFTER, keyOf, own } from '../document/model.js';
import { addOutput, disconnect } from '../document/wires.js';
import { type Action, BUILDING, EDITING, VIEWING } from './actions.js';
import { addAt, addInput, addNote, addOnWire, addSubgraph, editAnnotation } from './building.js';
import type { Editing } from './editing.js';
import { keysInWords } from './wording.js';

export const item = (label: string, run: () => unknown, disabled = false): MenuItem => ({
  label,
  disabled,
  run: () => attempt(run),
});

export const itemsOf = (editing: Editing, ...actions: Action[]): MenuItem[] =>
  actions.map(({ label, keys, when, run }) => ({
    ...item(label, () => run(editing), when?.(editing) === false),
    keys: keys && keysInWords(keys[0]),
  }));

/** Adds a reroute on a wire, or takes one away. */
function toggleReroute({ open }: Editing, { kind, wire, index }: Extract<Hit, { wire: unknown }>, point: Point): void {
  open.edit(
    setReroutes(
      open.pinned,
      wire.wire,
      kind === 'wire' ? wire.via.toSpliced(index, 0, point) : wire.via.toSpliced(index, 1),
    ),
  );
}

function socketItems({ open }: Editing, socket: Socket): MenuItem[] {
  const wires = open.graph.wires.filter(({ from, to }) => keyOf(socket.isInput ? to : from) === keyOf(socket));
  const cut = item('Disconnect', () => open.edit(wires.reduce(disconnect, open.graph)), wires.length === 0);
  if (socket.isInput || socket.port === AFTER) return [cut];
  return [
    item('Make it an output of the graph', () => open.edit(addOutput(open.graph, socket)), socket.isExported),
    cut,
  ];
}

function groupsFor(editing: Editing, hit: Hit, point: Point): MenuItem[][] {
  const { open } = editing;
  const of = (...actions: Action[]): MenuItem[] => itemsOf(editing, ...actions);
  const at = (action: Action, run: () => unknown): MenuItem => of({ ...action, run })[0];
  const { copy, cut, duplicate, remove } = EDITING;
  switch (hit.kind) {
    case 'socket':
      return [socketItems(editing, hit.socket)];
    case 'node':
      return [
        of(VIEWING.pin, BUILDING.rename, BUILDING.bypass, BUILDING.mute, BUILDING.collapse),
        of(BUILDING.frame, BUILDING.subgraph, ...(BUILDING.enter.when?.(editing) ? [BUILDING.enter] : [])),
        of(copy, cut, duplicate, remove, EDITING.dissolve),
      ];
    case 'wire':
    case 'reroute':
      return [
        [
          item('Insert a node…', () => addOnWire(editing, hit.wire.wire, point), hit.wire.to.port === AFTER),
          item(hit.kind === 'wire' ? 'Add a reroute' : 'Remove the reroute', () => toggleReroute(editing, hit, point)),
          item('Delete the wire', () => open.edit(disconnect(open.graph, hit.wire.wire))),
        ],
      ];
    case 'annotation':
    case 'corner':
      return [
        [item('Edit the text…', () => editAnnotation(editing, hit.annotation))],
        of(copy, cut, duplicate, remove),
      ];
    case 'ground':
      return [
        [
          at(BUILDING.add, () => addAt(editing, point)),
          at(BUILDING.note, () => addNote(editing, point)),
          item('Add a graph file as a node…', () => addSubgraph(editing, point)),
          item('Add an input of the graph', () => addInput(editing, point)),
        ],
        of(EDITING.paste, EDITING.selectAll),
        of(VIEWING.fit, VIEWING.arrange),
      ];
  }
}

export const showMenuFor = (editing: Editing, hit: Hit, place: Place): void =>
  showMenu(place, ...groupsFor(editing, hit, editing.surface.pointOf(place)));

export function activate(editing: Editing, hit: Hit, point: Point): unknown {
  if ('wire' in hit) return toggleReroute(editing, hit, point);
  if ('annotation' in hit) return editAnnotation(editing, hit.annotation);
  if (hit.kind === 'ground') return addAt(editing, editing.corner);
  if (hit.kind === 'socket') return undefined;
  return [BUILDING.enter, BUILDING.rename].find(({ when }) => when?.(editing))?.run(editing);
}

/** The lines of a tooltip: a port's type and what it carries, or what is wrong with a node. */
export function tipFor({ open: { graph }, findings }: Editing, hit: Hit | undefined): string[] {
  if (hit?.kind === 'node') return [...hit.node.mark.problems, ...(hit.node.face.note ? [hit.node.face.note] : [])];
  if (hit?.kind !== 'socket') return [];
  const { socket } = hit;
  if (socket.port === AFTER) return ['Order: drag between two squares to make one node run after another'];
  const source = socket.isInput ? graph.wiresInto(socket)[0]?.from : socket;
  const summary = source && own(findings.factsOf(source.node)?.outputs, source.port)?.summary;
  const port = socket.isInput ? graph.inputPort(socket) : graph.outputPort(socket);
  const traits = [socket.type || 'unknown type', port?.optional && 'optional', port?.many && 'several wires'];
  return [`${socket.port} (${traits.filter(Boolean).join(', ')})`, summary, port?.help].filter(
    (line) => line !== undefined,
  );
}

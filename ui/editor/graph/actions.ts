/** Everything that has a key or a place in a menu. The list of shortcuts is made from this. */
import { setCollapsed, isCollapsed } from '../document/layout.js';
import { dissolveNodes, isSubgraph, toggleSwitch } from '../document/nodes.js';
import { arrangeNodes, boundsOf, rectsOf } from '../document/placement.js';
import { chooseAndOpen, download, enterSubgraph, leaveTo, openRecord, save, saveAs } from '../state/files.js';
import { annotationKey } from '../state/open-graph.js';
import { newRecord } from '../state/workspace.js';
import { addAt, addFrame, addNote, makeSubgraph, rename } from './building.js';
import { deleteSelection, duplicate, pasteText, selectionText, withClipboard } from './clipboard.js';
import type { Editing } from './editing.js';
import { startRun } from './run-controls.js';
import { showShortcuts } from './shortcuts.js';

export interface Action {
  readonly label: string;
  /** Ctrl also means Cmd. */
  readonly keys?: readonly string[];
  /** Its keys come as events of the clipboard. */
  readonly isNative?: boolean;
  readonly when?: (editing: Editing) => boolean;
  readonly run: (editing: Editing) => unknown;
}

const hasSelection = ({ open }: Editing): boolean => open.selection.size > 0;
const hasNodes = ({ open }: Editing): boolean => open.selectedNodes.length > 0;

const copy = ({ open }: Editing): Promise<void> =>
  withClipboard((clipboard) => clipboard.writeText(selectionText(open)));
const pasteAction = (keepsIncoming: boolean) => async (editing: Editing) =>
  pasteText(editing, await withClipboard((clipboard) => clipboard.readText()), keepsIncoming);

function collapse({ open }: Editing): void {
  const isOn = !open.selectedNodes.every((id) => isCollapsed(open.graph, id));
  open.edit(open.selectedNodes.reduce((graph, id) => setCollapsed(graph, id, isOn), open.pinned));
}

function arrange({ open, surface }: Editing): void {
  const isPart = open.selectedNodes.length > 1;
  open.edit(arrangeNodes(open.graph, open.positions, new Set(isPart ? open.selectedNodes : open.graph.nodes.keys())));
  if (!isPart) surface.fit(surface.scene.bounds);
}

const actions = <T extends Record<string, Action>>(group: T): Record<keyof T, Action> => group;

export const BUILDING = actions({
  add: { label: 'Add a node…', keys: ['Shift+A'], run: (editing) => addAt(editing, editing.corner) },
  note: { label: 'Add a note…', keys: ['Shift+N'], run: (editing) => addNote(editing, editing.corner) },
  frame: { label: 'Frame', keys: ['Ctrl+G'], run: addFrame },
  rename: { label: 'Rename…', keys: ['F2'], when: ({ open }) => open.selection.size === 1, run: rename },
  bypass: {
    label: 'Bypass',
    keys: ['Ctrl+B'],
    when: hasNodes,
    run: ({ open }) => open.edit(toggleSwitch(open.graph, open.selectedNodes, 'bypass')),
  },
  mute: {
    label: 'Mute',
    keys: ['Ctrl+M'],
    when: hasNodes,
    run: ({ open }) => open.edit(toggleSwitch(open.graph, open.selectedNodes, 'mute')),
  },
  collapse: { label: 'Collapse or expand', keys: ['H'], when: hasNodes, run: collapse },
  subgraph: { label: 'Make a subgraph…', keys: ['Ctrl+Shift+G'], when: hasNodes, run: makeSubgraph },
  enter: {
    label: 'Enter the subgraph',
    keys: ['E'],
    when: ({ open }) =>
      open.selectedNodes.length === 1 && isSubgraph(open.graph.nodes.get(open.selectedNodes[0])?.type ?? ''),
    run: ({ workspace, open }) => enterSubgraph(workspace, open.selectedNodes[0]),
  },
  leave: {
    label: 'Leave the subgraph',
    keys: ['Shift+E'],
    when: ({ workspace }) => workspace.trail.length > 1,
    run: ({ workspace }) => leaveTo(workspace, workspace.trail.length - 2),
  },
});

export const EDITING = actions({
  undo: {
    label: 'Undo',
    keys: ['Ctrl+Z'],
    when: ({ open }) => open.history.canUndo,
    run: ({ open }) => open.step('undo'),
  },
  redo: {
    label: 'Redo',
    keys: ['Ctrl+Shift+Z', 'Ctrl+Y'],
    when: ({ open }) => open.history.canRedo,
    run: ({ open }) => open.step('redo'),
  },
  selectAll: {
    label: 'Select all',
    keys: ['Ctrl+A'],
    run: ({ open, surface }) =>
      open.select([...open.graph.nodes.keys(), ...surface.scene.annotations.map(annotationKey)]),
  },
  deselect: { label: 'Select nothing', keys: ['Escape'], run: ({ open }) => open.select([]) },
  copy: { label: 'Copy', keys: ['Ctrl+C'], isNative: true, when: hasSelection, run: copy },
  cut: {
    label: 'Cut',
    keys: ['Ctrl+X'],
    isNative: true,
    when: hasSelection,
    run: (editing) => copy(editing).then(() => deleteSelection(editing.open)),
  },
  paste: { label: 'Paste', keys: ['Ctrl+V'], isNative: true, run: pasteAction(false) },
  pasteWired: { label: 'Paste with incoming wires', keys: ['Ctrl+Shift+V'], isNative: true, run: pasteAction(true) },
  duplicate: { label: 'Duplicate', keys: ['Ctrl+D'], when: hasSelection, run: ({ open }) => duplicate(open) },
  remove: {
    label: 'Delete',
    keys: ['Delete', 'Backspace'],
    when: hasSelection,
    run: ({ open }) => deleteSelection(open),
  },
  dissolve: {
    label: 'Delete and reconnect',
    keys: ['Ctrl+Delete', 'Ctrl+Backspace'],
    when: hasNodes,
    run: ({ open }) => deleteSelection(open, dissolveNodes),
  },
});

export const VIEWING = actions({
  fit: { label: 'Fit the graph', keys: ['.'], run: ({ surface }) => surface.fit(surface.scene.bounds) },
  fitSelection: {
    label: 'Fit the selection',
    keys: ['F'],
    when: hasNodes,
    run: ({ open, surface }) => surface.fit(boundsOf(rectsOf(open.graph, open.positions, open.selectedNodes))),
  },
  arrange: { label: 'Lay out', keys: ['L'], run: arrange },
  pin: {
    label: 'Pin or release the preview',
    keys: ['P'],
    when: ({ open }) => open.preview !== undefined,
    run({ open }) {
      const [node = open.preview?.node as string] = open.selectedNodes;
      open.showPreview(node === open.preview?.node ? open.preview : { node }, !open.isPreviewPinned);
    },
  },
  viewer: {
    label: 'Preview',
    keys: ['V'],
    run: (editing) => editing.setPanels({ hasViewer: !editing.panels.hasViewer }),
  },
  yaml: { label: 'YAML', keys: ['Y'], run: (editing) => editing.toggleLeft('yaml') },
  list: { label: 'List of nodes', keys: ['N'], run: (editing) => editing.toggleLeft('list') },
  shortcuts: { label: 'Keys and gestures', keys: ['?'], run: () => showShortcuts(GROUPS) },
});

export const FILES = actions({
  run: {
    label: 'Run',
    keys: ['Ctrl+Enter'],
    when: ({ findings }) => !findings.isRunning,
    run: (editing) => startRun(editing),
  },
  stop: {
    label: 'Stop',
    keys: ['Ctrl+.'],
    when: ({ findings }) => findings.isRunning,
    run: ({ workspace }) => workspace.connection.call('run.stop'),
  },
  create: { label: 'New graph', run: ({ workspace }) => openRecord(workspace, newRecord()) },
  open: { label: 'Open…', keys: ['Ctrl+O'], run: ({ workspace }) => chooseAndOpen(workspace) },
  save: { label: 'Save', keys: ['Ctrl+S'], run: ({ workspace }) => save(workspace) },
  saveAs: { label: 'Save as…', keys: ['Ctrl+Shift+S'], run: ({ workspace }) => saveAs(workspace) },
  download: {
    label: 'Download a copy',
    run: ({ open }) => download(open.name, new Blob([open.text], { type: 'application/yaml' })),
  },
  picture: {
    label: 'Export as a picture',
    when: ({ open }) => open.graph.nodes.size > 0,
    run: async ({ open, surface }) => download(open.name.replace(/\.\w+$/, '.png'), await surface.picture()),
  },
});

export const GROUPS: Record<string, Record<string, Action>> = {
  Building: BUILDING,
  Editing: EDITING,
  Viewing: VIEWING,
  'Running and files': FILES,
};

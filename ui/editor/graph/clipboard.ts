/** Nodes travel as YAML on the system's clipboard, so they paste into another tab or a text editor. */
import type { Point } from '../../../engine/graph/layout.js';
import { excerptOf, excerptText, paste, readExcerpt } from '../document/excerpt.js';
import {
  annotationsOf,
  moveNodes,
  nextIndexOf,
  positionOf,
  removeAnnotations,
  setAnnotation,
} from '../document/layout.js';
import type { GraphModel } from '../document/model.js';
import { deleteNodes } from '../document/nodes.js';
import { boundsOf, placeNodes, rectsOf } from '../document/placement.js';
import { Refusal } from '../document/refusal.js';
import { annotationKey, type OpenGraph } from '../state/open-graph.js';
import type { Editing } from './editing.js';

const DUPLICATE_SHIFT: Point = [32, 32];

const selectedPart = (open: OpenGraph): GraphModel =>
  open.selectedAnnotations.reduce(
    (part, annotation) => setAnnotation(part, { ...annotation, index: nextIndexOf(part, annotation.kind) }),
    excerptOf(open.pinned, new Set(open.selectedNodes)),
  );

export const selectionText = (open: OpenGraph): string => excerptText(open.history.present, selectedPart(open));

export function deleteSelection(open: OpenGraph, remove = deleteNodes): void {
  open.edit(removeAnnotations(remove(open.graph, new Set(open.selectedNodes)), open.selectedAnnotations));
  open.select([]);
}

function add(open: OpenGraph, excerpt: GraphModel, shift: Point, keepsIncoming: boolean): void {
  const { graph, ids, annotations } = paste(open.pinned, excerpt, shift, keepsIncoming);
  open.edit(graph);
  open.select([...ids, ...annotations.map(annotationKey)]);
}

export const duplicate = (open: OpenGraph): void => add(open, selectedPart(open), DUPLICATE_SHIFT, true);

export function pasteText({ open, corner, surface }: Editing, text: string, keepsIncoming: boolean): void {
  const excerpt = readExcerpt(open.graph, text);
  const known = new Map(
    [...excerpt.nodes.keys()].flatMap((id) =>
      positionOf(excerpt, id) ? [[id, positionOf(excerpt, id) as Point]] : [],
    ),
  );
  const positions = new Map([...known, ...placeNodes(excerpt, known)]);
  const [x, y] = boundsOf([...rectsOf(excerpt, positions), ...annotationsOf(excerpt).map(({ box }) => box)]);
  surface.settle();
  add(open, moveNodes(excerpt, positions), [corner[0] - x, corner[1] - y], keepsIncoming);
}

/** For the menus. The keys use the clipboard's events, which need no permission. */
export async function withClipboard<T>(use: (clipboard: Clipboard) => Promise<T>): Promise<T> {
  try {
    return await use(navigator.clipboard);
  } catch {
    throw new Refusal('the browser keeps the clipboard from menus; use the keys instead');
  }
}

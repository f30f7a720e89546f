/**
 * What only the editor reads. Under `layout`, each node has its `[x, y]`; the other keys start with `$`, which no id
 * does: `$collapsed`, `$ports` (parameters shown as ports), `$frames`, `$notes` and `$reroutes`.
 */
import type { Point } from '../../../engine/graph/layout.js';
import { type GraphModel, type Inlet, keyOf, type Wire, wireKey } from './model.js';
import { asList, asMapping, asNumber, asText, asTexts, mapping, type Value, withKey } from './value.js';

export type Rect = [x: number, y: number, width: number, height: number];

/** A frame around nodes, or a free note. */
export interface Annotation {
  readonly kind: 'frames' | 'notes';
  readonly index: number;
  readonly text: string;
  readonly box: Rect;
}

function numbersOf<T extends number[]>(value: Value | undefined, count: T['length']): T | undefined {
  const numbers = asList(value).map(asNumber);
  return numbers.length === count && numbers.every(Number.isFinite) ? (numbers as T) : undefined;
}

const rounded = (numbers: readonly number[]): number[] => numbers.map((number) => Math.round(number) || 0);
const listAt = (graph: GraphModel, key: string): readonly Value[] => asList(graph.get('layout', key));
const setList = (graph: GraphModel, key: string, list: readonly Value[]): GraphModel =>
  graph.set(['layout', key], list.length > 0 ? list : undefined);

export const positionOf = (graph: GraphModel, id: string): Point | undefined =>
  numbersOf<Point>(graph.get('layout', id), 2);

export function moveNodes(graph: GraphModel, positions: ReadonlyMap<string, Point>): GraphModel {
  const layout = new Map(graph.section('layout'));
  for (const [id, position] of positions) layout.set(id, rounded(position));
  return positions.size > 0 ? graph.set(['layout'], layout) : graph;
}

function setMember(graph: GraphModel, key: string, member: string, isIn: boolean): GraphModel {
  const members = asTexts(graph.get('layout', key));
  if (members.includes(member) === isIn) return graph;
  return setList(graph, key, isIn ? [...members, member] : members.filter((other) => other !== member));
}

export const isCollapsed = (graph: GraphModel, id: string): boolean => listAt(graph, '$collapsed').includes(id);
export const setCollapsed = (graph: GraphModel, id: string, isOn: boolean): GraphModel =>
  setMember(graph, '$collapsed', id, isOn);

/** Whether a numeric parameter is drawn as an input port. */
export const isPort = (graph: GraphModel, to: Inlet): boolean =>
  listAt(graph, '$ports').includes(keyOf(to)) || graph.get('nodes', to.node, 'in', to.port) !== undefined;

export function setPort(graph: GraphModel, to: Inlet, isOn: boolean): GraphModel {
  const marked = setMember(graph, '$ports', keyOf(to), isOn);
  return isOn ? marked : marked.set(['nodes', to.node, 'in', to.port], undefined);
}

export function annotationsOf(graph: GraphModel): Annotation[] {
  return (['frames', 'notes'] as const).flatMap((kind) =>
    listAt(graph, `$${kind}`).flatMap((entry, index) => {
      const box = numbersOf<Rect>(asMapping(entry).get('box'), 4);
      return box ? [{ kind, index, box, text: asText(asMapping(entry).get('text')) ?? '' }] : [];
    }),
  );
}

export const nextIndexOf = (graph: GraphModel, kind: Annotation['kind']): number => listAt(graph, `$${kind}`).length;

/** Changes an annotation, or at `nextIndexOf` adds one. */
export function setAnnotation(graph: GraphModel, { kind, index, text, box }: Annotation): GraphModel {
  const list = listAt(graph, `$${kind}`);
  const entry = withKey(withKey(asMapping(list[index]), 'text', text), 'box', rounded(box));
  return setList(graph, `$${kind}`, list.toSpliced(index, 1, entry));
}

export function removeAnnotations(graph: GraphModel, gone: readonly Annotation[]): GraphModel {
  return gone
    .toSorted((a, b) => b.index - a.index)
    .reduce(
      (result, { kind, index }) => setList(result, `$${kind}`, listAt(result, `$${kind}`).toSpliced(index, 1)),
      graph,
    );
}

const wireOf = (entry: Value): string => asText(asMapping(entry).get('wire')) ?? '';

/** The points that a wire is led through. */
export function reroutesOf(graph: GraphModel, wire: Wire): Point[] {
  const entry = listAt(graph, '$reroutes').find((other) => wireOf(other) === wireKey(wire));
  return asList(asMapping(entry).get('via'))
    .map((point) => numbersOf<Point>(point, 2))
    .filter((point) => point !== undefined);
}

export function setReroutes(graph: GraphModel, wire: Wire, points: readonly Point[]): GraphModel {
  const list = listAt(graph, '$reroutes');
  const index = list.findIndex((entry) => wireOf(entry) === wireKey(wire));
  if (index < 0 && points.length === 0) return graph;
  const entries = points.length > 0 ? [mapping({ wire: wireKey(wire), via: points.map(rounded) })] : [];
  return setList(graph, '$reroutes', list.toSpliced(index < 0 ? list.length : index, 1, ...entries));
}

/** Follows a change of ids. `idOf` gives nothing for a node that is gone. */
export function relabelLayout(graph: GraphModel, idOf: (id: string) => string | undefined): GraphModel {
  const follow = (reference: string): string[] => {
    const [id, ...rest] = reference.split('.');
    return idOf(id) === undefined ? [] : [[idOf(id), ...rest].join('.')];
  };
  const followWire = (entry: Value): Value[] => {
    const ends = wireOf(entry).split(' > ').flatMap(follow);
    return ends.length === 2 ? [withKey(asMapping(entry), 'wire', ends.join(' > '))] : [];
  };
  const entries = [...graph.section('layout')].flatMap(([key, value]): [string, Value][] => {
    if (!['$collapsed', '$ports', '$reroutes'].includes(key))
      return (key.startsWith('$') ? [key] : follow(key)).map((id) => [id, value]);
    const list = key === '$reroutes' ? asList(value).flatMap(followWire) : asTexts(value).flatMap(follow);
    return list.length > 0 ? [[key, list]] : [];
  });
  return graph.section('layout').size === 0
    ? graph
    : graph.set(['layout'], entries.length > 0 ? new Map(entries) : undefined);
}

/** Parts of a graph as YAML of their own: what the clipboard carries, and what a new subgraph starts from. */
import { isMap } from 'yaml';
import type { Point } from '../../../engine/graph/layout.js';
import { annotationsOf, type Annotation, moveNodes, nextIndexOf, positionOf, relabelLayout } from './layout.js';
import { isCollapsed, setAnnotation, setCollapsed } from './layout.js';
import { freshName, GraphModel } from './model.js';
import { dropWires, relabelWires } from './nodes.js';
import { paramsUsedBy } from './params.js';
import { keyOf, type Parsed, parseYaml } from './parse.js';
import { Refusal } from './refusal.js';
import { rewrite } from './rewrite.js';
import { linesOf } from './spans.js';
import { asMapping, asText, getIn, isMapping, type Mapping, mapping } from './value.js';

const unlessEmpty = (map: Mapping): Mapping | undefined => (map.size > 0 ? map : undefined);

/** A graph of these nodes alone, with their places and the parameters that they use. Wires from outside stay. */
export function excerptOf(graph: GraphModel, ids: ReadonlySet<string>): GraphModel {
  const chosen = (key: string): Mapping => new Map([...graph.section(key)].filter(([id]) => ids.has(id)));
  const nodes = chosen('nodes');
  const [inputs, params] = [chosen('inputs'), paramsUsedBy(graph, nodes)].map(unlessEmpty);
  const root = mapping({ scopeflow: 1, inputs, params, nodes, layout: unlessEmpty(graph.section('layout')) });
  const excerpt = relabelLayout(new GraphModel(root, graph.signatureOf), (id) => (ids.has(id) ? id : undefined));
  return excerpt.set(['layout', '$frames'], undefined).set(['layout', '$notes'], undefined);
}

/** The YAML of an excerpt. Its nodes are written as in the file that they come from, with their comments. */
export function excerptText({ root, body, lineEnd }: Parsed, excerpt: GraphModel): string {
  const nodes = isMap(root) ? root.get('nodes', true) : undefined;
  const pairs = isMap(nodes) && !nodes.flow ? nodes.items.filter((pair) => excerpt.nodes.has(keyOf(pair))) : [];
  const lines = pairs.map((pair) => {
    const [start, end] = linesOf(body, pair);
    const above = /(?<=[\r\n])( +#.*(\r\n?|\n))+$/.exec(body.slice(Math.max(0, start - 2000), start))?.[0] ?? '';
    return above + body.slice(start, end);
  });
  const written = parseYaml(`scopeflow: 1${lineEnd}nodes:${lineEnd}${lines.join('')}`);
  return rewrite(written.error ? parseYaml('') : written, excerpt.root).text;
}

/** Reads pasted text: a whole graph, or only entries of its `nodes`. */
export function readExcerpt(graph: GraphModel, text: string): GraphModel {
  const { value, error } = parseYaml(text);
  const root = asMapping(value);
  const isWhole = root.has('scopeflow') || (root.has('nodes') && getIn(root, ['nodes', 'type']) === undefined);
  const excerpt = new GraphModel(isWhole ? root : mapping({ nodes: root }), graph.signatureOf);
  const isNode = (body: unknown): boolean => isMapping(body) && asText(body.get('type')) !== undefined;
  const isEmpty = excerpt.nodes.size + annotationsOf(excerpt).length === 0;
  if (error || isEmpty || ![...excerpt.section('nodes').values()].every(isNode))
    throw new Refusal(`the clipboard holds no nodes${error ? ` (${error})` : ''}; copy nodes, or the YAML of a graph`);
  return excerpt;
}

export interface Pasted {
  readonly graph: GraphModel;
  readonly ids: string[];
  readonly annotations: Annotation[];
}

/** Adds an excerpt under new ids, moved by `shift`. With `keepsIncoming`, wires from nodes of the graph stay. */
export function paste(graph: GraphModel, excerpt: GraphModel, shift: Point, keepsIncoming: boolean): Pasted {
  const ids = new Map<string, string>();
  const taken = new Set(graph.nodes.keys());
  for (const id of excerpt.nodes.keys()) {
    ids.set(
      id,
      freshName(id, (name) => taken.has(name) || (name !== id && excerpt.nodes.has(name))),
    );
    taken.add(ids.get(id) as string);
  }
  const idOf = (id: string): string => ids.get(id) ?? id;
  const wired = relabelWires(
    dropWires(excerpt, (id) => !ids.has(id) && !(keepsIncoming && graph.nodes.has(id))),
    idOf,
  );
  let result = graph;
  for (const [name, declaration] of excerpt.section('params'))
    if (!graph.section('params').has(name)) result = result.set(['params', name], declaration);
  for (const section of ['inputs', 'nodes'])
    for (const [id, body] of wired.section(section)) result = result.set([section, idOf(id)], body);
  for (const id of ids.keys()) {
    const position = positionOf(excerpt, id);
    if (position) result = moveNodes(result, new Map([[idOf(id), [position[0] + shift[0], position[1] + shift[1]]]]));
    result = setCollapsed(result, idOf(id), isCollapsed(excerpt, id));
  }
  const annotations = annotationsOf(excerpt).map(({ kind, text, box: [x, y, width, height] }) => {
    const annotation: Annotation = {
      kind,
      text,
      index: nextIndexOf(result, kind),
      box: [x + shift[0], y + shift[1], width, height],
    };
    result = setAnnotation(result, annotation);
    return annotation;
  });
  return { graph: result, ids: [...ids.values()], annotations };
}

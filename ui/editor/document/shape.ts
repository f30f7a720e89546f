/** What a node has on its face, and so how large it is. */
import type { Box } from '../../../engine/graph/layout.js';
import { isCollapsed, isPort } from './layout.js';
import { AFTER, type GraphModel, type NodeModel, own } from './model.js';
import { renderInline } from './render.js';
import { asMapping, asText } from './value.js';

export const NODE = { width: 184, head: 40, portRow: 20, textRow: 16, foot: 22, padding: 4 };
/** How far down a node its first ports are. */
export const FIRST_PORT = NODE.head + NODE.padding + NODE.portRow / 2;
const MOST_PARAMS = 3;

export interface Shape extends Box {
  readonly isCollapsed: boolean;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  /** The first parameters that are set. */
  readonly params: readonly (readonly [name: string, value: string])[];
  readonly note?: string;
}

const shapes = new WeakMap<GraphModel, Map<string, Shape>>();

/** A port that is not declared, but has a wire, is drawn too: a mistake, or one of an unknown node. */
function shapeOf(graph: GraphModel, { id, signature, body }: NodeModel, used: ReadonlySet<string>): Shape {
  const asPorts = Object.keys(signature?.params ?? {}).filter((port) => isPort(graph, { node: id, port }));
  const inputs = [
    ...new Set([...Object.keys(signature?.inputs ?? {}), ...asPorts, ...asMapping(body.get('in')).keys()]),
  ];
  const outputs = [...new Set([...(signature ? Object.keys(signature.outputs) : ['']), ...used])];
  const given = [...asMapping(body.get('with'))].map(([name, value]) => {
    const unit = typeof value === 'string' ? undefined : own(signature?.params, name)?.unit;
    return [name, (asText(value) ?? renderInline(value).replaceAll("'", '')) + (unit ? ` ${unit}` : '')] as const;
  });
  const rest = [`and ${given.length - MOST_PARAMS + 1} more`, ''] as const;
  const params = given.length > MOST_PARAMS ? [...given.slice(0, MOST_PARAMS - 1), rest] : given;
  const note = asText(body.get('note'));
  const rows = Math.max(inputs.length, outputs.length) * NODE.portRow + (params.length + (note ? 1 : 0)) * NODE.textRow;
  const isSmall = isCollapsed(graph, id);
  const height = NODE.head + (isSmall ? 0 : rows + 2 * NODE.padding + NODE.foot);
  return { isCollapsed: isSmall, inputs, outputs, params, note, width: NODE.width, height };
}

export function shapesOf(graph: GraphModel): ReadonlyMap<string, Shape> {
  if (!shapes.has(graph)) {
    const used = new Map([...graph.nodes.keys()].map((id) => [id, new Set<string>()]));
    for (const { from } of graph.wires) if (from.port !== AFTER) used.get(from.node)?.add(from.port);
    shapes.set(
      graph,
      new Map([...graph.nodes].map(([id, node]) => [id, shapeOf(graph, node, used.get(id) as Set<string>)])),
    );
  }
  return shapes.get(graph) as Map<string, Shape>;
}

import { fits } from '../data/values.js';
import { ScopeflowError } from '../errors.js';
import type { NodeType } from '../node/define.js';
import type { Graph, GraphNode, Outlet } from './graph.js';

export interface SwitchedNode extends GraphNode {
  readonly bypass: boolean;
  readonly mute: boolean;
}

export function checkBypass({ inputs, outputs, type }: NodeType): void {
  const [[input], [output]] = [[...inputs.values()], [...outputs.values()]];
  if (!input || !output || !fits(input.type, output.type)) {
    throw new ScopeflowError(
      `${type} has no main input that could stand for its result, so it cannot be bypassed; use "mute"`,
    );
  }
}

/**
 * Takes out muted and bypassed nodes. A bypassed node's default output becomes its main input. Whatever is wired to
 * its other outputs, or to a muted node, is left out too. `nodes` are in order.
 */
export function applySwitches(
  nodes: readonly SwitchedNode[],
  outputs: Graph['outputs'],
): Pick<Graph, 'nodes' | 'outputs'> {
  const kept = new Map<string, GraphNode>();
  const passedOn = new Map<string, Outlet | undefined>();
  const follow = (outlet: Outlet): Outlet | undefined =>
    kept.has(outlet.node) ? outlet : passedOn.get(`${outlet.node}.${outlet.port}`);
  for (const { bypass, mute, ...node } of nodes) {
    if (mute) continue;
    const wires = new Map([...node.wires].map(([name, outlets]) => [name, outlets.map(follow)]));
    if (bypass) {
      const [[input], [output]] = [node.type.inputs.keys(), node.type.outputs.keys()];
      passedOn.set(`${node.id}.${output}`, wires.get(input)?.[0]);
    } else if (![...wires.values()].flat().includes(undefined)) {
      kept.set(node.id, {
        ...node,
        wires: wires as Map<string, Outlet[]>,
        after: node.after.filter((id) => kept.has(id)),
      });
    }
  }
  const followed = [...outputs].map(([name, outlet]) => [name, follow(outlet)]);
  return {
    nodes: [...kept.values()],
    outputs: new Map(followed.filter((entry): entry is [string, Outlet] => entry[1] !== undefined)),
  };
}

import { ScopeflowError } from '../errors.js';
import type { Catalogue } from '../node/catalogue.js';
import type { NodeType } from '../node/define.js';
import { boolean } from '../node/params.js';
import { parseParam, violations } from '../node/validate.js';
import { nearest, quote } from '../text/suggest.js';
import { checkParams, type Written } from './check-params.js';
import { checkNodeId, checkWires, listed, outletOf, type Types } from './check-wires.js';
import { FORMAT_VERSION, GRAPH_FILE, MOST_NODES } from './format.js';
import { type Graph, type Outlet, upstreamOf } from './graph.js';
import { orderOf } from './order.js';
import { NOT_KNOWN, Settings } from './settings.js';
import { applySwitches, checkBypass, type SwitchedNode } from './switches.js';
import { isMapping, type Mapping, type Spot, type YamlSource } from './yaml-source.js';

export interface LoadOptions {
  /** Graph parameters by name, and node parameters as `node.param`. Text is read as the type that is wanted. */
  readonly set?: Readonly<Record<string, unknown>>;
  /** Checks what can be checked without the required parameters. The graph is then not fit to run. */
  readonly allowMissing?: boolean;
}

const SWITCH = boolean({ help: '' });

/** Refuses at once what makes further checks pointless or slow, and notes what does not fit the file's schema. */
function checkOutline(source: YamlSource): Mapping {
  const document = source.value;
  const refuse = (spot: Spot | undefined, message: string): never => {
    source.report(spot, message);
    return source.refuseIfWrong() as never;
  };
  if (!isMapping(document))
    return refuse(undefined, 'this is not a graph, which starts with "scopeflow: 1" and has "nodes"');
  if (typeof document.scopeflow === 'number' && document.scopeflow > FORMAT_VERSION) {
    refuse(
      [document, 'scopeflow'],
      `the graph has format version ${document.scopeflow}, and this release reads ${FORMAT_VERSION}; update scopeflow`,
    );
  }
  const count = source.keysOf(document.nodes).length;
  if (count > MOST_NODES)
    refuse(
      [document, 'nodes', 'key'],
      `${count} nodes are over the limit of 10,000; use a path pattern to run one graph on many files`,
    );
  for (const { path, key, message } of violations(GRAPH_FILE, document)) {
    const steps = key === undefined ? path : [...path, key];
    const parent = steps.slice(0, -1).reduce<unknown>((value, step) => (value as Mapping)[step], document);
    const subject = path.length === 0 ? 'the graph' : quote(path.join('.'));
    source.report([parent, steps.at(-1) ?? '', key === undefined ? undefined : 'key'], `${subject} ${message}`);
  }
  return document;
}

async function findTypes(source: YamlSource, nodes: Mapping, catalogue: Catalogue): Promise<Types> {
  const types = new Map<string, NodeType | undefined>();
  let known: string[] | undefined;
  for (const id of source.keysOf(nodes)) {
    if (!/^[\p{L}\p{N}_][\p{L}\p{N}_ -]*$/u.test(id)) {
      source.report([nodes, id, 'key'], `the node id ${quote(id)} may hold only letters, digits, spaces, "_" and "-"`);
    }
    const name = (nodes[id] as Mapping | null)?.type;
    types.set(id, typeof name === 'string' ? await catalogue.find(name) : undefined);
    if (typeof name !== 'string' || types.get(id)) continue;
    known ??= (await catalogue.all()).map(({ type }) => type);
    const near = nearest(name, known) ?? known.find((type) => type.split('.')[1] === name.split('.').at(-1));
    const remedy = near ? `did you mean ${quote(near)}?` : '"scopeflow nodes" lists the types';
    source.report([nodes[id], 'type'], `node ${quote(id)}: unknown node type ${quote(name)}; ${remedy}`);
  }
  return types;
}

function checkNode(written: Written, types: Types, source: YamlSource, settings: Settings): SwitchedNode {
  const { id, body, type, attempt } = written;
  const wires = checkWires(written, types, source);
  for (const name of settings.ofNode(id).keys()) if (type.params.has(name)) wires.delete(name);
  const params = checkParams(
    written,
    new Set([...wires.keys()].filter((name) => type.params.has(name))),
    source,
    settings,
  );
  const after = listed(body, 'after').filter(([other, spot]) => attempt(spot, () => checkNodeId(other, types)));
  const switches = { bypass: false, mute: false };
  for (const name of ['bypass', 'mute'] as const) {
    if (typeof body[name] !== 'string' && body[name] !== true) continue;
    attempt([body, name], () => {
      const value = settings.substitute(body[name]);
      const isOn = value !== NOT_KNOWN && parseParam(name, SWITCH, value) === true;
      if (name === 'bypass' && (isOn || value === NOT_KNOWN)) checkBypass(type);
      switches[name] = isOn;
    });
  }
  return { id, type, wires, params, after: after.map(([other]) => other), ...switches };
}

/** Checks a graph file and gives the graph, or throws a `GraphError` with every problem in it. */
export async function checkGraph(source: YamlSource, catalogue: Catalogue, options: LoadOptions = {}): Promise<Graph> {
  const document = checkOutline(source);
  const bodies = isMapping(document.nodes) ? document.nodes : {};
  const settings = new Settings(source, document, options.set ?? {}, { allowMissing: options.allowMissing ?? false });
  const types = await findTypes(source, bodies, catalogue);
  const attempt = (subject: string, spot: Spot, check: () => void): boolean => {
    try {
      check();
      return true;
    } catch (error) {
      if (!(error instanceof ScopeflowError)) throw error;
      source.report(spot, `${subject}: ${error.reason}`);
      return false;
    }
  };

  const nodes = new Map<string, SwitchedNode>();
  for (const [id, type] of types) {
    if (!type) continue;
    const onNode: Written['attempt'] = (spot, check) =>
      attempt(`node ${quote(id)}`, spot ?? [bodies, id, 'key'], check);
    nodes.set(id, checkNode({ id, type, body: bodies[id] as Mapping, attempt: onNode }, types, source, settings));
  }
  const outputs = new Map<string, Outlet>();
  for (const name of source.keysOf(document.outputs)) {
    for (const [text, spot] of listed(document.outputs, name)) {
      attempt(`output ${quote(name)}`, spot, () => outputs.set(name, outletOf(text, types)));
    }
  }
  const { order, cycles } = orderOf(new Map([...nodes].map(([id, node]) => [id, upstreamOf(node)])));
  for (const cycle of cycles) {
    source.report(
      [bodies, cycle[0], 'key'],
      `the wires form a cycle: ${[...cycle, cycle[0]].join(' → ')}; remove one of them`,
    );
  }
  source.refuseIfWrong();
  const title = document.title as string | number | undefined;
  return {
    file: source.file,
    title: title?.toString(),
    ...applySwitches(
      order.map((id) => nodes.get(id) as SwitchedNode),
      outputs,
    ),
  };
}

import { ScopeflowError } from '../errors.js';
import type { Catalogue } from '../node/catalogue.js';
import type { NodeType } from '../node/define.js';
import { boolean } from '../node/params.js';
import { parseParam } from '../node/validate.js';
import { listOf, quote } from '../text/suggest.js';
import { checkParams, type Written } from './check-params.js';
import { checkNodeId, checkWires, listed, outletOf } from './check-wires.js';
import { checkBypass, flatten, type Level, type SwitchedNode } from './flatten.js';
import { type Graph, type Outlet, upstreamOf } from './graph.js';
import { orderOf } from './order.js';
import { type Outline, Outlines } from './outline.js';
import { type Giving, NOT_KNOWN, Settings, Wired } from './settings.js';
import { isMapping, type Mapping, type Spot, type YamlSource } from './yaml-source.js';

export interface LoadOptions {
  /** Graph parameters by name, and node parameters as `node.param`. Text is read as the type that is wanted. */
  readonly set?: Readonly<Record<string, unknown>>;
  /** Checks what can be checked without the required parameters and the inputs. The graph is then not fit to run. */
  readonly allowMissing?: boolean;
  /** Lets the files load their `plugins`, which runs that code. */
  readonly allowPlugins?: boolean;
  /** Gives a subgraph's text; by default, its file's. */
  readonly sourceOf?: (file: string) => YamlSource;
}

const SWITCH = boolean({ help: '' });

function checkSwitches({ body, type, attempt }: Written, settings: Settings): Pick<SwitchedNode, 'bypass' | 'mute'> {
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
  return switches;
}

/** Has a node also hold the numbers on its wires to the bounds that the subgraphs around it declare. */
function bounded(type: NodeType, passed: ReadonlyMap<string, Wired>): NodeType {
  if (passed.size === 0) return type;
  const check: NodeType['check'] = (params, wired) => {
    for (const [name, number] of passed) number.check(params[name]);
    type.check?.(params, wired);
  };
  return { ...type, check };
}

function checkNode(written: Written, outline: Outline, settings: Settings, prefix: string): SwitchedNode {
  const { id, body, type, attempt } = written;
  const wires = checkWires(written, outline, outline.source);
  for (const name of settings.ofNode(id).keys()) if (type.params.has(name)) wires.delete(name);
  const wired = [...wires.keys()].filter((name) => type.params.has(name));
  const { values, plain, passed } = checkParams(written, new Set(wired), outline.source, settings);
  for (const [name, number] of passed) wires.set(name, [{ node: '', port: number.name }]);
  const after = listed(body, 'after')
    .filter(([other, spot]) => attempt(spot, () => checkNodeId(other, outline)))
    .map(([other]) => (outline.inputs.has(other) ? `.${other}` : other));
  const node = { id, type, wires, params: values, plainParams: plain, after, ...checkSwitches(written, settings) };
  const subgraph = outline.subgraphs.get(id);
  if (!subgraph) return { ...node, type: bounded(type, passed) };
  const numbers = [...type.params].flatMap(([name, param]) =>
    wires.has(name) ? [[name, new Wired(name, param, passed.get(name))] as const] : [],
  );
  const given = { ...settings.within(id), ...values, ...Object.fromEntries(numbers) };
  return { ...node, inner: checkLevel(subgraph, given, { allowMissing: true, prefix: `${prefix}${id}/` }) };
}

/** Checks one use of a file, and notes its problems there. */
function checkLevel(outline: Outline, given: Readonly<Mapping>, giving: Giving): Level {
  const { source, document, types, subgraphs } = outline;
  const { prefix } = giving;
  const bodies = isMapping(document.nodes) ? document.nodes : {};
  const settings = new Settings(source, document, given, giving);
  const attempt = (subject: string, spot: Spot, check: () => void): boolean => {
    try {
      check();
      return true;
    } catch (error) {
      if (!(error instanceof ScopeflowError)) throw error;
      source.report(spot, error.reason, subject);
      return false;
    }
  };

  const nodes = new Map<string, SwitchedNode>();
  for (const [id, type] of types) {
    const subgraph = subgraphs.get(id);
    if (!type) {
      if (subgraph) checkLevel(subgraph, {}, { allowMissing: true, prefix: `${prefix}${id}/` });
      continue;
    }
    const written: Written = {
      id,
      type,
      body: bodies[id] as Mapping,
      isSubgraph: subgraph !== undefined,
      attempt: (spot, check) => attempt(`node ${quote(prefix + id)}`, spot ?? [bodies, id, 'key'], check),
    };
    nodes.set(id, checkNode(written, outline, settings, prefix));
  }
  const outputs = new Map<string, Outlet>();
  for (const name of source.keysOf(document.outputs)) {
    for (const [text, spot] of listed(document.outputs, name)) {
      attempt(`output ${quote(name)}`, spot, () => outputs.set(name, outletOf(text, outline)));
    }
  }
  const { order, cycles } = orderOf(new Map([...nodes].map(([id, node]) => [id, upstreamOf(node)])));
  for (const cycle of cycles) {
    source.report(
      [bodies, cycle[0], 'key'],
      `the wires form a cycle: ${[...cycle, cycle[0]].join(' → ')}; remove one of them`,
    );
  }
  return { nodes: order.map((id) => nodes.get(id) as SwitchedNode), outputs, params: settings.known };
}

/** Checks a graph file and those it uses, and gives the graph, or throws a `GraphError` with every problem in them. */
export async function checkGraph(source: YamlSource, catalogue: Catalogue, options: LoadOptions = {}): Promise<Graph> {
  const { set = {}, allowMissing = false, allowPlugins } = options;
  const outlines = new Outlines(catalogue, allowPlugins, options.sourceOf);
  const outline = await outlines.read(source);
  const { document, inputs } = outline;
  const open = [...inputs].filter(([, port]) => !port?.optional).map(([name]) => quote(name));
  if (open.length > 0 && !allowMissing) {
    source.report(
      [document, 'inputs', 'key'],
      `this is a subgraph, and nothing is wired to ${listOf(open)}; run a graph that has it as the type of a node`,
    );
  }
  const level = checkLevel(outline, set, { allowMissing, prefix: '' });
  outlines.refuseIfWrong();
  const title = document.title as string | number | undefined;
  return {
    file: source.file,
    params: level.params,
    files: outlines.files,
    plugins: outlines.plugins,
    title: title?.toString(),
    ...flatten(level),
  };
}

/** The ports and parameters that a graph file has as a node. Throws a `GraphError` if its mistakes hide them. */
export async function declareSubgraph(
  source: YamlSource,
  catalogue: Catalogue,
  allowPlugins = false,
): Promise<NodeType> {
  const outlines = new Outlines(catalogue, allowPlugins);
  const outline = await outlines.read(source);
  if (outline.declaration) return outline.declaration;
  checkLevel(outline, {}, { allowMissing: true, prefix: '' });
  return outlines.refuseIfWrong() as never;
}

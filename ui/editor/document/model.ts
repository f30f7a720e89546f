import type { PortType } from '../../../engine/data/ports.js';
import type { NodeDeclaration, ParamDeclaration, PortDeclaration as Port } from '../../protocol/graphs.js';
import { asMapping, asText, asTexts, getIn, type Mapping, type Path, type Value, withKey } from './value.js';

/** The ports and parameters of a node type. */
export type Signature = Pick<NodeDeclaration, 'inputs' | 'outputs' | 'params'> & Partial<NodeDeclaration>;

export interface NodeModel {
  readonly id: string;
  /** For an input of the graph, the type of its port. */
  readonly type: string;
  readonly isInput: boolean;
  /** Missing for a type that is not known here. */
  readonly signature?: Signature;
  readonly body: Mapping;
}

/** An output of a node. */
export interface Outlet {
  readonly node: string;
  readonly port: string;
}

/** An input port, or a numeric parameter, of a node. */
export type Inlet = Outlet;

export interface Wire {
  readonly from: Outlet;
  readonly to: Inlet;
}

/** The port at both ends of an entry of `after`, which orders nodes and carries nothing. */
export const AFTER = '$after';

const TOP_ORDER = ['scopeflow', 'title', 'description', 'plugins', 'inputs', 'params', 'nodes', 'outputs', 'layout'];
const NODE_ORDER = ['type', 'in', 'with', 'after', 'bypass', 'mute', 'note'];

export const own = <T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined =>
  record && Object.hasOwn(record, key) ? record[key] : undefined;

export const keyOf = ({ node, port }: Outlet): string => `${node}.${port}`;
export const wireKey = ({ from, to }: Wire): string => `${keyOf(from)} > ${keyOf(to)}`;

/** Sets a value, making the maps on the way; with `undefined` removes it, and the maps that this empties. */
function setIn(map: Mapping, path: Path, depth: number, value: Value | undefined): Mapping {
  const key = path[depth];
  const isNodes = path[0] === 'nodes';
  const order = depth === 0 ? TOP_ORDER : isNodes && depth === 2 ? NODE_ORDER : [];
  if (depth === path.length - 1) return withKey(map, key, value, order);
  const inner = setIn(asMapping(map.get(key)), path, depth + 1, value);
  return withKey(map, key, inner.size > 0 || (isNodes && depth < 2) ? inner : undefined, order);
}

/** A graph file as nodes and wires. It takes any YAML, however wrong as a graph, and keeps what it does not know. */
export class GraphModel {
  #nodes?: Map<string, NodeModel>;
  #wires?: Wire[];

  constructor(
    readonly root: Mapping,
    readonly signatureOf: (type: string) => Signature | undefined,
  ) {}

  get(...path: Path): Value | undefined {
    return getIn(this.root, path);
  }

  section(...path: Path): Mapping {
    return asMapping(this.get(...path));
  }

  set(path: Path, value: Value | undefined): GraphModel {
    if (value === undefined && this.get(...path) === undefined) return this;
    return new GraphModel(setIn(this.root, path, 0, value), this.signatureOf);
  }

  /** The inputs of the graph, which are wired like nodes, and then the nodes. */
  get nodes(): ReadonlyMap<string, NodeModel> {
    if (this.#nodes) return this.#nodes;
    const nodes = new Map<string, NodeModel>();
    for (const [id, value] of this.section('inputs')) {
      const type = asText(value) ?? asText(getIn(value, ['type'])) ?? '';
      const signature = { inputs: {}, outputs: { [type]: { type: type as PortType } }, params: {} };
      nodes.set(id, { id, type, isInput: true, signature, body: new Map() });
    }
    for (const [id, value] of this.section('nodes')) {
      const type = asText(getIn(value, ['type'])) ?? '';
      nodes.set(id, { id, type, isInput: false, signature: this.signatureOf(type), body: asMapping(value) });
    }
    return (this.#nodes = nodes);
  }

  /** Those whose both ends exist. */
  get wires(): readonly Wire[] {
    return (this.#wires ??= [...this.nodes.values()]
      .flatMap(({ id, body }) => [
        ...[...asMapping(body.get('in'))].flatMap(([port, value]) =>
          asTexts(value).map((text) => ({ from: this.outletOf(text), to: { node: id, port } })),
        ),
        ...asTexts(body.get('after')).map((node) => ({ from: { node, port: AFTER }, to: { node: id, port: AFTER } })),
      ])
      .filter(({ from }) => this.nodes.has(from.node)));
  }

  get outputs(): ReadonlyMap<string, Outlet> {
    return new Map([...this.section('outputs')].map(([name, value]) => [name, this.outletOf(asText(value) ?? '')]));
  }

  wiresInto({ node, port }: Inlet): Wire[] {
    return this.wires.filter(({ to }) => to.node === node && to.port === port);
  }

  /** Reads `node` or `node.port`. The default output of an unknown node has the empty name. */
  outletOf(text: string): Outlet {
    const [node, ...rest] = text.split('.');
    return { node, port: rest.length > 0 ? rest.join('.') : this.defaultOutput(node) };
  }

  textOf(outlet: Outlet): string {
    return outlet.port === AFTER || outlet.port === this.defaultOutput(outlet.node) ? outlet.node : keyOf(outlet);
  }

  defaultOutput(id: string): string {
    return Object.keys(this.nodes.get(id)?.signature?.outputs ?? {})[0] ?? '';
  }

  outputPort({ node, port }: Outlet): Port | undefined {
    return own(this.nodes.get(node)?.signature?.outputs, port);
  }

  inputPort({ node, port }: Inlet): Port | undefined {
    const signature = this.nodes.get(node)?.signature;
    return own(signature?.inputs, port) ?? (isNumeric(own(signature?.params, port)) ? { type: 'number' } : undefined);
  }
}

export const isNumeric = (schema: ParamDeclaration | undefined): boolean =>
  schema?.type === 'number' || schema?.type === 'integer';

/** `name`, or with the first number after it that makes it new. */
export function freshName(name: string, isTaken: (name: string) => boolean): string {
  let fresh = name;
  for (let count = 2; isTaken(fresh); count++) fresh = `${name.replace(/(?<=\D)\d+$/, '')}${count}`;
  return fresh;
}

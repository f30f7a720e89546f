import type { DType } from '../../engine/data/dtype.js';
import type { Schema } from '../../engine/node/params.js';

export type PortType = 'image' | 'mask' | 'labels' | 'table' | 'number' | 'figure';
export type Keys = Readonly<Record<string, string>>;

export interface PortDeclaration {
  readonly type: PortType;
  readonly help?: string;
  readonly optional?: boolean;
  /** Takes a list of wires. */
  readonly many?: boolean;
  readonly gathers?: boolean;
}

/** Its help is the schema's `description`. */
export interface ParamDeclaration extends Omit<Schema, 'required'> {
  readonly required: boolean;
  readonly role?: 'path' | 'outputPath';
}

/** Ports and parameters are in their declared order: the first input is the main one, the first output the default. */
export interface NodeDeclaration {
  readonly type: string;
  readonly title: string;
  readonly summary: string;
  /** Markdown. */
  readonly help?: string;
  /** It drives devices. */
  readonly acts: boolean;
  readonly inputs: Readonly<Record<string, PortDeclaration>>;
  readonly outputs: Readonly<Record<string, PortDeclaration>>;
  readonly params: Readonly<Record<string, ParamDeclaration>>;
}

/** A graph as it stands in the editor, saved or not. */
export interface Draft {
  readonly text: string;
  /** Where it is or will be saved; by default, in the working folder. */
  readonly path?: string;
  /** Like `--set`. */
  readonly set?: Readonly<Record<string, unknown>>;
  /** The texts of subgraphs that are open in the editor, by path. They count in place of their files. */
  readonly subgraphs?: Readonly<Record<string, string>>;
  /** It is checked as a part of another, which gives its inputs and parameters. */
  readonly isSubgraph?: boolean;
}

export interface GraphProblem {
  readonly message: string;
  /** Set if the problem lies in another file, such as a subgraph. Lines and columns count from 1. */
  readonly file?: string;
  readonly line: number;
  readonly column: number;
  readonly node?: string;
  /** A parameter of the node, or without a node, of the graph. */
  readonly param?: string;
  /** An input of the node. */
  readonly port?: string;
}

export interface Checked {
  readonly problems: readonly GraphProblem[];
  /** The types that `nodes.list` does not have, subgraphs and plug-ins, by `type` as it is written. */
  readonly declarations: Readonly<Record<string, NodeDeclaration>>;
}

export interface ImageFacts {
  readonly shape: Readonly<Record<'t' | 'c' | 'z' | 'y' | 'x', number>>;
  readonly dtype: DType;
  readonly kind: 'intensity' | 'mask' | 'labels';
  /** In µm. */
  readonly pixelSize: Readonly<Record<'x' | 'y' | 'z', number | null>>;
  /** In seconds. */
  readonly timeStep: number | null;
  /** `colour` is `#rrggbb`, if the file gives one. */
  readonly channels: readonly { readonly name: string; readonly colour?: string }[];
}

/** What is known of an output without computing anything, for the first item. */
export interface PortFacts {
  readonly type: PortType;
  /** One line to show: `Z 3 × Y 512 × X 512, uint16, 0.65 µm`, or `not yet known`. */
  readonly summary: string;
  readonly image?: ImageFacts;
}

/** `cached`: the last run computed the node, and nothing that it depends on has changed since. */
export type NodeState = 'stale' | 'running' | 'cached' | 'failed';

export interface NodeFacts {
  readonly state: NodeState;
  /** What fails already on the files' headers, or what failed in the last run. */
  readonly error?: string;
  /** The time that the last run spent on it, while it is cached. */
  readonly ms?: number;
  /** Set if a GPU did some of that work. */
  readonly backend?: 'gpu';
  /** How many items pass through it, if that is known. */
  readonly items?: number;
  readonly outputs: Readonly<Record<string, PortFacts>>;
}

export interface GraphCalls {
  'nodes.list': () => NodeDeclaration[];
  /** Reads no image, and so is quick. */
  'graph.check': (draft: Draft) => Checked;
  /** Reads headers only. Nodes that are muted, bypassed or have problems are left out, with those that need them. */
  'graph.describe': (draft: Draft) => { nodes: Record<string, NodeFacts> };
}

import type { Observable } from 'rxjs';
import type { Work } from '../compute/work.js';
import type { PortType, Value, Values } from '../data/values.js';
import type { Param } from './params.js';

/** What tells the items of a batch apart, such as `{ cycle: '1', roi: 'B' }`. */
export type Keys = Readonly<Record<string, string>>;

export interface Port<Type extends PortType = PortType> {
  readonly type: Type;
  readonly help?: string;
  readonly optional?: boolean;
  /** Takes a list of wires. */
  readonly many?: boolean;
  /** Takes at once all the items that differ only in the keys that the node's `gather` names. */
  readonly gathers?: boolean;
  /** An output that gives many items a run, and that `run` does not return. */
  readonly isSeries?: boolean;
}

/** One of the items that a port gathered. They come wire by wire, each in the natural order of its keys. */
export interface Member<V> {
  /** The keys that were gathered across. */
  readonly keys: Keys;
  readonly name: string;
  readonly value: V;
}

/** One item of a source. */
export interface Entry {
  readonly keys: Keys;
  readonly name: string;
  /** What it is read from, the main file first. They make its fingerprint, and the run never replaces them. */
  readonly files: readonly string[];
}

export interface Listing {
  readonly keys: readonly string[];
  /** A list is taken as fast as the run has room. A live source pushes its entries as they come. */
  readonly entries: readonly Entry[] | Observable<Entry>;
  /** The pattern that the entries matched, for advice when they do not pair. */
  readonly pattern?: string;
}

/** One item of a series, as far as it is known before any device is touched. */
export interface Prospect {
  readonly keys: Keys;
  readonly name: string;
  /** Where the node itself will write it. */
  readonly file?: string;
}

export interface Installment extends Prospect {
  /** May wait for the device. It must reject if the run of its node ends without it. */
  readonly value: () => Value | Promise<Value>;
}

/** What a node that `acts` can do while it runs. */
export interface Performance {
  /** Whether anything is wired to its series. */
  readonly isHeard: boolean;
  /** The graph that is being run, as YAML with every parameter resolved. */
  readonly graph: string;
  /** Sends the next item of its series downstream. If that cannot take it, the run is aborted on return. */
  give(installment: Installment): void;
  /** Resolves when the nodes downstream could start on another item. */
  room(): Promise<void>;
  /** Lists a file that it wrote in place among the run's. */
  wrote(path: string): void;
}

/** The item that a node runs for. */
export interface Subject {
  readonly keys: Keys;
  readonly name: string;
  /** The file it comes from, or that its first input does. */
  readonly file?: string;
  /** Changes whenever the outcome could. */
  readonly fingerprint?: string;
  /**
   * Writes a result safely. `write` gets a path of the same name in a temporary folder; whatever it leaves in that
   * folder is moved beside `path` once it has returned. `provenance` is a line of plain ASCII, for a format that has
   * room for it; the result's record has it in any case.
   */
  save(path: string, write: (staged: string, provenance?: string) => Promise<void>): Promise<void>;
  /**
   * Takes a small, costly step from the disk cache, or computes it and puts it there. It must depend on nothing but the
   * node's inputs and parameters, and be plain data or typed arrays. `name` tells the node's steps apart.
   */
  readonly cached: <T>(name: string, compute: () => Promise<T>) => Promise<T>;
  /** Set for a node that `acts`. */
  readonly performance?: Performance;
}

type Ports = Readonly<Record<string, PortType | Port>>;
type Params = Readonly<Record<string, Param>>;
type Carried<P> = Values[P extends Port ? P['type'] : P extends PortType ? P : never];
type Input<P> = P extends { gathers: true }
  ? Member<Carried<P>>[]
  : P extends { many: true }
    ? Carried<P>[]
    : P extends { optional: true }
      ? Carried<P> | undefined
      : Carried<P>;
type Inputs<I> = { readonly [Name in keyof I]: Input<I[Name]> };
/** An output given as a function is computed only if something is wired to it. */
type Outputs<O> = {
  readonly [Name in keyof O as O[Name] extends { isSeries: true } ? never : Name]:
    Carried<O[Name]> | (() => Carried<O[Name]> | Promise<Carried<O[Name]>>);
};

export type ParamValues<P> = { readonly [Name in keyof P]: P[Name] extends Param<infer T> ? T : never };

interface Behaviour<In, Out, Given> {
  /** Throws a `ScopeflowError` if the parameters contradict each other or the wired inputs. Runs with the graph's check. */
  readonly check?: (params: Given, wired: readonly string[]) => void;
  /**
   * Set for a node that drives devices. It runs once for each item whether or not anything needs it, never in a
   * rehearsal or a preview, and is never up to date.
   */
  readonly acts?: boolean;
  /** For a node that acts: the further keys of its output that `isSeries`. See `Performance`. */
  readonly series?: {
    readonly keys: readonly string[];
    /** Those of the keys that are left out if the rehearsal shows them to be `0` for every item. */
    readonly spare?: readonly string[];
  };
  /**
   * For a node that acts: refuses what it can tell will fail, before anything moves and without touching a device. It
   * gives the items of its series if it knows them. It is not called while an input is not yet known.
   */
  readonly rehearse?: (inputs: In, params: Given, work: Work, keys: Keys) => Promise<readonly Prospect[] | void>;
  /** Makes the node a source of items. A folder or a pattern leaves out what the run `ignores`, such as its own results. */
  readonly list?: (params: Given, work: Work, ignores?: (file: string) => boolean) => Promise<Listing>;
  /** For a writer whose file is up to date: its outputs, from that file. Without them it runs, but saves nothing. */
  readonly reopen?: (params: Given, work: Work) => Out | undefined;
  /** Makes several items of each: `run` is called for each value of the new key. */
  readonly split?: { key(params: Given): string; values(inputs: In, params: Given): string[] };
  /** Which of the incoming keys the port that `gathers` gathers across. */
  readonly gather?: (params: Given, keys: readonly string[]) => readonly string[];
  readonly run: (inputs: In, params: Given, work: Work, item: Subject) => Out | Promise<Out>;
}

interface About {
  /** `family.name` */
  readonly type: string;
  /** One sentence. */
  readonly summary: string;
  /** The definition, in Markdown, for `scopeflow nodes TYPE` and the manual. */
  readonly help?: string;
  /**
   * For a type that is not part of the release: a text that changes whenever its code does, such as a hash of a
   * plug-in's files. Without one, what the type made in an earlier run is never taken as up to date.
   */
  readonly identity?: string;
}

type Named<T = unknown> = Readonly<Record<string, T>>;

/** A kind of node, as the engine sees it. The first input is its main one, the first output its default. */
export interface NodeType extends About, Behaviour<Named, Named<Value | (() => Value | Promise<Value>)>, Named> {
  readonly title: string;
  readonly inputs: ReadonlyMap<string, Port>;
  readonly outputs: ReadonlyMap<string, Port>;
  readonly params: ReadonlyMap<string, Param>;
}

const portsOf = (ports: Ports = {}): Map<string, Port> =>
  new Map(Object.entries(ports).map(([name, port]) => [name, typeof port === 'string' ? { type: port } : port]));

/** Declares a node. Its TypeScript types, JSON Schema, help and reference page all follow from this. */
export function defineNode<
  const O extends Ports,
  const I extends Ports = Record<never, never>,
  P extends Params = Record<never, never>,
>(
  declaration: About & { title?: string; inputs?: I; outputs: O; params?: P } & NoInfer<
      Behaviour<Inputs<I>, Outputs<O>, ParamValues<P>>
    >,
): NodeType {
  const { type, inputs, outputs, params = {} } = declaration;
  if (!/^[a-z][a-z0-9-]*\.[a-z][a-z0-9-]*$/.test(type))
    throw new Error(`the node type "${type}" is not family.name in lower case`);
  const words = type.replace('.', ': ').replaceAll('-', ' ');
  return {
    title: words[0].toUpperCase() + words.slice(1),
    ...(declaration as unknown as Omit<NodeType, 'title'>),
    inputs: portsOf(inputs),
    outputs: portsOf(outputs),
    params: new Map(Object.entries<Param>(params)),
  };
}

import type { Input } from '../files/stamps.js';
import type { Keys } from '../node/define.js';

/** How a result was made. It holds no date and no host, so that the same run gives the same bytes. */
export interface Provenance {
  readonly scopeflowProvenance: 1;
  /** The version and, after a `+`, a hash of the source. */
  readonly build: string;
  readonly graphFile: string;
  /** The graph as YAML, with every parameter at the value it had. Records of the first releases have none. */
  readonly graph?: string;
  /** The modules of its plug-ins, each with a hash of its code. */
  readonly plugins?: readonly { readonly file: string; readonly identity: string }[];
  /** The node of that graph that wrote the result, and the keys of its item. */
  readonly node: string;
  readonly keys: Keys;
  readonly inputs: readonly Input[];
  /** The rows of failed items were left out, of the result or of what it was made from. */
  readonly incomplete?: true;
}

/** Above this, readers would be slow to open the file, and the record alone keeps it. */
export const MOST_EMBEDDED_BYTES = 2e6;

/** One line of ASCII that needs no escaping in XML or YAML, and so goes into any format as it is. */
export function embeddable(provenance: Provenance): string | undefined {
  const text = JSON.stringify(provenance).replace(
    /[^ -~]|[<>&']/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return text.length <= MOST_EMBEDDED_BYTES ? text : undefined;
}

const isText = (value: unknown): boolean => typeof value === 'string';

/** The value, if it has the form of a provenance. */
export function asProvenance(value: unknown): Provenance | undefined {
  const {
    scopeflowProvenance,
    build,
    graphFile,
    graph = '',
    plugins = [],
    node,
    keys,
    inputs,
  } = (value ?? {}) as Provenance;
  const isWhole =
    scopeflowProvenance === 1 &&
    [build, graphFile, graph, node].every(isText) &&
    Object.values(keys ?? [0]).every(isText) &&
    Array.isArray(plugins) &&
    plugins.every((plugin: { file?: unknown } | null) => isText(plugin?.file)) &&
    Array.isArray(inputs) &&
    inputs.every((input: Input | null) => isText(input?.path));
  return isWhole ? (value as Provenance) : undefined;
}

import { type Alias, isAlias, isMap, isScalar, isSeq, type Node, type Pair, parseDocument } from 'yaml';
import { asList, isMapping, Numeral, type Value } from './value.js';

const MOST_VALUES = 2e6;
const MOST_DEPTH = 64;
export const MERGE = '<<';

/** A YAML text with its syntax tree, and what each node of that means. */
export interface Parsed {
  readonly text: string;
  /** What the tree's offsets refer to: the text without its byte order mark, and with its last line ended. */
  readonly body: string;
  readonly lineEnd: string;
  readonly root: Node | null;
  readonly value: Value;
  readonly values: ReadonlyMap<Node, Value>;
  readonly targets: ReadonlyMap<Alias, Node>;
  /** Why the text is not YAML. The value is then null. */
  readonly error?: string;
}

export const keyOf = ({ key }: Pair): string => (isScalar(key) ? (key.source ?? '') : String(key));

/** Reads a text as the engine does: keys as they are spelt, aliases and merge keys expanded. */
export function parseYaml(text: string): Parsed {
  const lineEnd = /\r\n|\r|\n/.exec(text)?.[0] ?? '\n';
  const body = text.replace(/^\uFEFF/, '') + (/[\r\n]$/.test(text) ? '' : lineEnd);
  const document = parseDocument(body.replace(/\r(?!\n)/g, '\n'), { prettyErrors: false, uniqueKeys: false });
  const values = new Map<Node, Value>();
  const targets = new Map<Alias, Node>();
  const anchors = new Map<string, { node: Node; size: number }>();
  let size = 0;

  function convertMap(pairs: Pair[], depth: number): Value {
    const map = new Map<string, Value>();
    for (const pair of pairs) {
      if (map.has(keyOf(pair))) throw new SyntaxError(`"${keyOf(pair)}" is given twice`);
      map.set(keyOf(pair), convert(pair.value, depth));
    }
    const merged = asList(map.get(MERGE)).filter(isMapping);
    map.delete(MERGE);
    for (const [key, value] of merged.flatMap((other) => [...other])) if (!map.has(key)) map.set(key, value);
    return map;
  }

  function convert(node: unknown, depth: number): Value {
    if (depth > MOST_DEPTH || size > MOST_VALUES) throw new SyntaxError('it is nested too deeply, or too large');
    const before = size++;
    let value: Value;
    if (isAlias(node)) {
      const anchor = anchors.get(node.source);
      if (!anchor) throw new SyntaxError(`*${node.source} is an alias of no earlier anchor`);
      size += anchor.size;
      targets.set(node, anchor.node);
      value = values.get(anchor.node) ?? null;
    } else if (isScalar(node)) {
      const { source = '' } = node;
      const isSpelt = typeof node.value === 'number' && String(node.value) !== source;
      value = isSpelt ? new Numeral(node.value as number, source) : (node.value as Value);
    } else if (isMap(node)) value = convertMap(node.items, depth + 1);
    else if (isSeq(node)) value = node.items.map((item) => convert(item, depth + 1));
    else return null;
    values.set(node, value);
    if (node.anchor) anchors.set(node.anchor, { node, size: size - before });
    return value;
  }

  const parsed = { text, body, lineEnd, root: document.contents, values, targets };
  try {
    if (document.errors.length > 0) throw new SyntaxError(document.errors[0].message);
    return { ...parsed, value: convert(document.contents, 0) };
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return { ...parsed, value: null, error: error.message };
  }
}

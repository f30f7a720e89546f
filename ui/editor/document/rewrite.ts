import { isAlias, isCollection, isMap, isNode, isScalar, isSeq, type Node, type Pair, visit } from 'yaml';
import type { YAMLMap, YAMLSeq } from 'yaml';
import { keyOf, MERGE, type Parsed, parseYaml } from './parse.js';
import { Refusal } from './refusal.js';
import { isBlock, renderAfterKey, renderInline, renderKey, renderLines } from './render.js';
import { endOf, isBlockScalar, isEmpty, leadOf, lineAfter, linesOf, startOf } from './spans.js';
import { Splices } from './splices.js';
import { asMapping, isList, isMapping, type Mapping, type Path, same, type Value } from './value.js';

export interface RewriteOptions {
  /** A change within an anchor reaches its aliases. Otherwise they are written out, and keep their values. */
  readonly shared?: boolean;
}

/** Walks the syntax tree beside the value that it should have, and notes a splice wherever they differ. */
class Rewriter {
  readonly splices: Splices;
  readonly #text: string;
  readonly #step: string;
  /** What the anchors met so far will hold; undefined for those that are gone. */
  readonly #anchors = new Map<Node, Value | undefined>();

  constructor(
    private readonly parsed: Parsed,
    private readonly shared: boolean,
  ) {
    this.#text = parsed.body;
    this.#step = /^\w+:\s*[\r\n]( +)\w/m.exec(parsed.body)?.[1] ?? '  ';
    this.splices = new Splices(parsed.body, parsed.lineEnd);
  }

  /** Edits a node in place. Returns false, having changed nothing, if it must be replaced whole. */
  patch(node: unknown, wanted: Value, path: Path): boolean {
    if (!isNode(node)) return wanted === null;
    if (node.anchor && !this.shared) this.#anchors.set(node, wanted);
    if (isMap(node)) return isMapping(wanted) && this.#patchMap(node, wanted, path);
    if (isSeq(node)) return isList(wanted) && this.#patchList(node, wanted, path);
    return same(this.#valueOf(node), wanted);
  }

  #valueOf(node: unknown): Value | undefined {
    const target = (isAlias(node) ? this.parsed.targets.get(node) : node) as Node;
    return isAlias(node) && this.#anchors.has(target) ? this.#anchors.get(target) : this.parsed.values.get(target);
  }

  #forget(node: unknown, keepsOwnAnchor = false): void {
    if (!isNode(node)) return;
    visit(node, {
      Value: (_, inner) => void (keepsOwnAnchor && inner === node ? 0 : this.#anchors.set(inner, undefined)),
    });
  }

  /** Whether each entry in block style starts its own line, which those of a map within a list do not. */
  #canResize({ flow, items }: YAMLMap | YAMLSeq, lead: RegExp): boolean {
    return flow === true || items.every((item) => lead.test(leadOf(this.#text, startOf(item))));
  }

  /** What a merge key will bring in, or undefined if it can no longer stay. */
  #inherited(pair: Pair, wanted: Mapping): Mapping | undefined {
    const sources = (isSeq(pair.value) ? pair.value.items : [pair.value]).map((node) => this.#valueOf(node));
    const inherited = new Map(sources.toReversed().flatMap((source) => [...asMapping(source)]));
    return sources.includes(undefined) || [...inherited.keys()].some((key) => !wanted.has(key)) ? undefined : inherited;
  }

  #patchMap(node: YAMLMap, wanted: Mapping, path: Path): boolean {
    const [before, after] = [[...asMapping(this.#valueOf(node)).keys()], [...wanted.keys()]];
    const had = new Set(before);
    // A key that gives way to another in the same place is renamed, which keeps the comments under it.
    const renamed = new Map(
      before.flatMap((key, i) =>
        before.length === after.length && !wanted.has(key) && !had.has(after[i]) ? [[key, after[i]] as const] : [],
      ),
    );
    const merge = node.items.find((pair) => keyOf(pair) === MERGE);
    const inherited = merge && this.#inherited(merge, wanted);
    const keys = node.items.map((pair) => renamed.get(keyOf(pair)) ?? keyOf(pair));
    const stays = keys.map((key) => (key === MERGE ? inherited !== undefined : wanted.has(key)));
    const indices = new Map(keys.map((key, index) => [key, index]));
    const additions = new Map<number, Map<string, Value>>();
    let previous = inherited ? (indices.get(MERGE) as number) : -1;
    for (const [key, value] of wanted) {
      if (indices.has(key)) previous = indices.get(key) as number;
      else if (!same(inherited?.get(key), value))
        additions.set(previous, (additions.get(previous) ?? new Map<string, Value>()).set(key, value));
    }
    if (node.items.length === 0) return wanted.size === 0;
    if (!stays.includes(true) && (node.flow || wanted.size === 0)) return false;
    if ((additions.size > 0 || stays.includes(false)) && !this.#canResize(node, /^ *$/)) return false;

    const add = (index: number): void => {
      const added = additions.get(index);
      if (!added) return;
      this.splices.add(
        node,
        index,
        node.flow ? [renderInline(added).slice(2, -2)] : renderLines(added, path, this.#step),
      );
    };
    add(-1);
    const last = stays.lastIndexOf(true);
    node.items.forEach((pair, index) => {
      const key = keys[index];
      if (!stays[index]) {
        this.#forget(pair.value);
        return this.splices.remove(node, index, index > last);
      }
      if (key !== keyOf(pair)) this.splices.replace(startOf(pair), endOf(this.#text, pair.key), renderKey(key));
      const value = wanted.get(key) ?? null;
      if (key !== MERGE && !this.patch(pair.value, value, [...path, key]))
        this.#replaceValue(pair, value, [...path, key], node.flow === true);
      add(index);
    });
    return true;
  }

  #patchList(node: YAMLSeq, wanted: readonly Value[], path: Path): boolean {
    const { items } = node;
    const surplus = items.length - wanted.length;
    const shorter = Math.min(items.length, wanted.length);
    if (shorter === 0) return surplus === 0;
    if (items.some(isEmpty)) return same(this.#valueOf(node), wanted);
    if (surplus !== 0 && !this.#canResize(node, /^ *- +(&\S+ +)?$/)) return false;
    // Items come or go in one run, after those that are unchanged.
    let cut = 0;
    while (cut < shorter && same(this.#valueOf(items[cut]), wanted[cut])) cut++;
    const added = wanted.slice(cut, Math.max(cut - surplus, cut));
    const lines = node.flow ? added.map((item) => renderInline(item)) : renderLines(added, path, '');
    if (added.length > 0 && cut === 0) this.splices.add(node, -1, lines);
    items.forEach((item, index) => {
      if (index >= cut && index < cut + surplus) {
        this.#forget(item);
        return this.splices.remove(node, index, cut === wanted.length);
      }
      const value = wanted[index < cut ? index : index - surplus];
      if (!this.patch(item, value, [...path, String(index)])) this.#replaceInline(item, value);
      if (added.length > 0 && index === cut - 1) this.splices.add(node, index, lines);
    });
    return true;
  }

  #replaceInline(node: unknown, wanted: Value): void {
    const quote = isScalar(node) && node.type === 'QUOTE_DOUBLE' ? '"' : undefined;
    let text = renderInline(wanted, quote);
    const base = isAlias(node) ? this.#valueOf(node) : undefined;
    if (isAlias(node) && isMapping(base) && isMapping(wanted) && [...base.keys()].every((key) => wanted.has(key))) {
      const own = new Map([...wanted].filter(([key, value]) => !same(base.get(key), value)));
      if (own.size < wanted.size) text = `{ ${MERGE}: *${node.source}, ${renderInline(own).slice(2)}`;
    }
    this.#forget(node, true);
    this.splices.replace(startOf(node), endOf(this.#text, node), text);
  }

  #replaceValue(pair: Pair, wanted: Value, path: Path, isInFlow: boolean): void {
    const text = this.#text;
    const old = pair.value;
    const [end, nextLine] = [endOf(text, pair), lineAfter(text, endOf(text, pair))];
    const wasInline = !isEmpty(old) && !isBlockScalar(old) && !(isCollection(old) && !old.flow);
    // A comment indented under a block of text would become part of it.
    const hasRoom = typeof wanted !== 'string' || linesOf(text, pair)[1] === nextLine;
    const asBlock = !isInFlow && !isAlias(old) && hasRoom && isBlock(wanted, path);
    if (wasInline && !asBlock && !(old as Node).tag) return this.#replaceInline(old, wanted);
    const [rest, ...below] = asBlock ? renderAfterKey(wanted, path, this.#step) : [` ${renderInline(wanted)}`];
    this.#forget(old);
    this.splices.replace(endOf(text, pair.key), end, `:${rest}`);
    if (asBlock) this.splices.insertLines(nextLine, ' '.repeat(leadOf(text, startOf(pair)).length), below);
  }
}

/** Edits a YAML text as little as will make it mean `wanted`. Comments, order, quotes and line ends stay. */
export function rewrite(parsed: Parsed, wanted: Mapping, { shared = false }: RewriteOptions = {}): Parsed {
  if (parsed.error) throw new Refusal(`the YAML cannot be read (${parsed.error}); mend it in the YAML view`);
  if (same(parsed.value, wanted)) return parsed;
  const { text, body, root, lineEnd } = parsed;
  const rewriter = new Rewriter(parsed, shared);
  if (!rewriter.patch(root, wanted, [])) {
    const [start, end] = isEmpty(root)
      ? [body.trim() ? body.length : 0, body.length]
      : [startOf(root), endOf(body, root)];
    rewriter.splices.replace(start, end, renderLines(wanted, [], '  ').join(lineEnd) + (isEmpty(root) ? lineEnd : ''));
  }
  const edited = (text.startsWith('\uFEFF') ? '\uFEFF' : '') + rewriter.splices.apply();
  const isUnended = text !== '' && !/[\r\n]$/.test(text);
  const result = parseYaml(isUnended ? edited.replace(/(\r\n?|\n)$/, '') : edited);
  if (result.error || (!shared && !same(result.value, wanted)))
    throw new Refusal('this part of the file is written in a way that cannot be edited here; use the YAML view');
  return result;
}

import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml';
import type { Problem } from '../../engine/errors.js';
import type { GraphProblem } from '../protocol/graphs.js';

/** The keys that lead to an offset in the text. */
function keysAt(document: Document, offset: number): string[] {
  const keys: string[] = [];
  for (let node: unknown = document.contents; isMap(node);) {
    const pair = node.items.findLast(({ key }) => isNode(key) && (key.range?.[0] ?? Infinity) <= offset);
    if (!pair || !isScalar(pair.key)) break;
    keys.push(pair.key.source ?? String(pair.key.value));
    node = pair.value;
  }
  return keys;
}

/** For each problem of a graph's text, the keys that lead to it: `nodes`, `blur`, `with`, `sigma`. */
export function placesOf(text: string, problems: readonly Pick<Problem, 'line' | 'column'>[]): string[][] {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, uniqueKeys: false });
  return problems.map(({ line, column }) => keysAt(document, (lineCounter.lineStarts[line - 1] ?? 0) + column - 1));
}

/** Says of each problem which node, and which of its fields, it belongs to. */
export function located(problems: readonly Problem[], file: string, text: string): GraphProblem[] {
  const places = placesOf(text, problems);
  return problems.map(({ file: other, ...problem }, index) => {
    if (other !== file) return { ...problem, file: other, node: /^node "([^"/]+)\//.exec(problem.message)?.[1] };
    const [section, id, part, name] = places[index];
    if (section === 'params') return { ...problem, param: id };
    if (section !== 'nodes' || id === undefined) return problem;
    // What is missing has no place of its own in the text.
    const [, kind, missing] = /: (parameter|input) "([^"]+)" is (?:required|not wired)/.exec(problem.message) ?? [];
    const param = part === 'with' ? name : kind === 'parameter' ? missing : undefined;
    const port = part === 'in' ? name : kind === 'input' ? missing : undefined;
    return { ...problem, node: id, param, port };
  });
}

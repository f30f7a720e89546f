/** Where the nodes of a YAML syntax tree stand in its text. */
import { isCollection, isNode, isPair, isScalar, type Node } from 'yaml';

export const isBlockScalar = (node: unknown): boolean => isScalar(node) && node.type?.startsWith('BLOCK') === true;
export const isEmpty = (node: unknown): boolean => !isNode(node) || node.range?.[0] === node.range?.[1];

export const startOf = (item: unknown): number => ((isPair(item) ? item.key : item) as Node | null)?.range?.[0] ?? 0;

/** The end of the last thing written in a node or pair, before any comment. */
export function endOf(text: string, item: unknown): number {
  if (isCollection(item) && !item.flow) return endOf(text, item.items.at(-1));
  if (isPair(item) && !isEmpty(item.value)) return endOf(text, item.value);
  if (isPair(item)) {
    const end = endOf(text, item.key);
    return end + (/^[ \t]*:( +[&!][^\s,\]}]+)*/.exec(text.slice(end, lineAfter(text, end)))?.[0].length ?? 0);
  }
  const [start, end] = (item as Node | null)?.range ?? [0, 0];
  return isBlockScalar(item) ? start + text.slice(start, end).trimEnd().length : end;
}

export function lineStart(text: string, offset: number): number {
  while (offset > 0 && !'\r\n'.includes(text[offset - 1])) offset--;
  return offset;
}

/** The start of the next line. */
export function lineAfter(text: string, offset: number): number {
  const ending = /\r\n?|\n/g;
  ending.lastIndex = offset;
  return ending.test(text) ? ending.lastIndex : text.length;
}

/** What stands before an offset on its line. */
export const leadOf = (text: string, offset: number): string => text.slice(lineStart(text, offset), offset);

/** The whole lines of an entry in block style, with the comments that are indented under it. */
export function linesOf(text: string, item: unknown): [start: number, end: number] {
  const start = lineStart(text, startOf(item));
  const inner = RegExp(`^ {${text.slice(start, startOf(item) + 1).search(/\S/) + 1},}#`);
  let end = lineAfter(text, endOf(text, item));
  while (inner.test(text.slice(end, lineAfter(text, end)))) end = lineAfter(text, end);
  return [start, end];
}

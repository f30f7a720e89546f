import { listOf, nearest, quote } from '../text/suggest.js';
import type { NodeType } from './define.js';

const MOST_RELATED = 6;

/** Says that no node has this type, and which may be meant: by its spelling, or by its last word. */
export function unknownType(given: string, types: readonly Pick<NodeType, 'type' | 'summary'>[]): string {
  const names = types.map(({ type }) => type);
  const word = given.toLowerCase().replace(/^.*\./, '');
  const slip = nearest(given, names);
  const family = given.split('.')[0];
  const families = [...new Set(names.map((name) => name.split('.')[0]))];
  const likely = [
    // A slip stays in its family, or near it: "io.read" is no slip for "plan.read".
    names.filter((name) => name === slip && name.startsWith(`${nearest(family, families)}.`)),
    names.filter((name) => name.split('.').includes(word)),
    names.filter((name) => name === slip),
    types.flatMap(({ type, summary }) => (word.length > 3 && summary.toLowerCase().includes(word) ? [type] : [])),
  ].find((found) => found.length > 0);
  const remedy =
    likely === undefined || likely.length > MOST_RELATED
      ? '"scopeflow nodes" lists the types'
      : `did you mean ${likely.length > 1 ? 'one of ' : ''}${listOf(likely.map(quote))}?`;
  return `unknown node type ${quote(given)}; ${remedy}`;
}

import type { NodeDeclaration } from '../../protocol/graphs.js';

/** Words that people search for, and the words that the nodes use. */
const SYNONYMS: Readonly<Record<string, string>> = {
  blur: 'gaussian',
  smooth: 'gaussian',
  denoise: 'median',
  load: 'read',
  open: 'read',
  import: 'read',
  save: 'write',
  export: 'write',
  register: 'align',
  mip: 'project',
  color: 'colour',
};

function scoreOf({ type, title, summary, help = '', params }: NodeDeclaration, word: string): number {
  const name = type.toLowerCase().replace(/^.*\./, '');
  const startsWord = (text: string): boolean =>
    text
      .toLowerCase()
      .split(/[^\p{L}\p{N}]+/u)
      .some((each) => each.startsWith(word));
  const tests = [
    name === word || type.toLowerCase() === word,
    name.startsWith(word),
    startsWord(`${type} ${title}`),
    type.toLowerCase().includes(word),
    startsWord(summary),
    startsWord(`${Object.keys(params).join(' ')} ${help}`),
  ];
  return tests.includes(true) ? 2 ** -tests.indexOf(true) : 0;
}

/** The types that match every word of a query, the best first: by name, then summary, then parameters and help. */
export function searchTypes(types: readonly NodeDeclaration[], query: string): NodeDeclaration[] {
  const words = query
    .toLowerCase()
    .split(/[\s:]+/)
    .filter(Boolean);
  const scored = types.map((type) => {
    const scores = words.map((word) =>
      Math.max(scoreOf(type, word), Object.hasOwn(SYNONYMS, word) ? 0.9 * scoreOf(type, SYNONYMS[word]) : 0),
    );
    return { type, score: scores.includes(0) ? -1 : scores.reduce((sum, score) => sum + score, 0) };
  });
  return scored
    .filter(({ score }) => score >= 0)
    .sort((a, b) => b.score - a.score || a.type.type.localeCompare(b.type.type))
    .map(({ type }) => type);
}

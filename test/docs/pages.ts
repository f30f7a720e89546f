import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parsers } from 'prettier/plugins/markdown';
import { ROOT } from '../support/folders.js';

const within = (node) => [node, ...(node.children ?? []).flatMap(within)];

/** The anchors that GitHub gives to these headings. */
function anchorsOf(headings): string[] {
  const slugs = headings.map((heading) =>
    within(heading)
      .map(({ value }) => value ?? '')
      .join('')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, i) => {
    const earlier = slugs.slice(0, i).filter((other) => other === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

async function pageOf(name: string) {
  const nodes = within(await parsers.markdown.parse(readFileSync(join(ROOT, name), 'utf8'), {} as never));
  const all = (...types: string[]) => nodes.filter(({ type }) => types.includes(type));
  return {
    name,
    blocks: all('code').map(({ lang, value, position }) => ({ lang, text: value, line: position.start.line })),
    /** What stands in backticks in the text. */
    spans: all('inlineCode').map(({ value }) => value) as string[],
    links: [
      ...all('link', 'image', 'definition').map(({ url }) => url),
      ...all('html').flatMap(({ value }) => [...value.matchAll(/\b(?:src|href)="(.*?)"/g)].map(([, url]) => url)),
    ] as string[],
    anchors: anchorsOf(all('heading')),
  };
}

const inDocs = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));

const NAMES = ['README.md', 'CONTRIBUTING.md', ...inDocs.map((name) => `docs/${name}`)];

/** The pages of the manual, or those that hold some text, parsed. */
export const pagesWith = (text = '') =>
  Promise.all(NAMES.filter((name) => readFileSync(join(ROOT, name), 'utf8').includes(text)).map(pageOf));

/** The commands of a block. In a transcript they follow `$ `, and what they print is `shown` below them. */
export function commandsIn({ lang, text }): { line: string; shown: string[] }[] {
  const whole = text.replaceAll('\\\n', '');
  if (/^\$ /.test(whole)) {
    const parts = whole.split(/^\$ /m).slice(1);
    return parts.map((part) => part.trimEnd().split('\n')).map(([line, ...shown]) => ({ line, shown }));
  }
  if (!['sh', 'bash', 'shell', 'console'].includes(lang)) return [];
  return whole.split('\n').flatMap((line) => (/^\s*(#|$)/.test(line) ? [] : [{ line, shown: [] }]));
}

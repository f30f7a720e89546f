import { escapeXml } from '../../engine/text/xml.js';
import { formatDuration } from '../cli/progress.js';

/** Text that is HTML already. Any other text is escaped when it goes into a page. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

/** No one reads a longer name, value or message, and there may be thousands. */
const MOST_CHARACTERS = 2000;

function textOf(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(textOf).join('');
  const text = String(content);
  return escapeXml(text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text);
}

/** Not named `html`, since Prettier would then put white space into the page. */
export const markup = (parts: TemplateStringsArray, ...contents: Content[]): Markup =>
  new Markup(parts.map((part, index) => part + textOf(contents[index])).join(''));

export const formatCount = (count: number): string => count.toLocaleString('en-GB');

export const counted = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

/** Says what a bounded list leaves out. */
export const andMore = (total: number, shown: number, noun: string): Content =>
  total > shown && markup`<p class="aside">… and ${counted(total - shown, `more ${noun}`)}</p>`;

export function formatMs(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  return ms < 60_000 ? `${(ms / 1000).toFixed(1)} s` : formatDuration(ms / 1000);
}

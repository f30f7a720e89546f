/** Writes new values in the style of the bundled graphs. */
import { isList, isMapping, Numeral, type Path, type Value } from './value.js';

const PLAIN = /^(?:[\p{L}_$]|\.{1,2}\/|\/)[\p{L}\p{N}_$./() +*^<>=-]*(?<! )$/u;
const RESERVED = /^(null|true|false)$/i;
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/u;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

function renderText(text: string, quote?: string): string {
  if (quote === '"' || UNPRINTABLE.test(text)) return JSON.stringify(text).replace(RegExp(UNPRINTABLE, 'gu'), escaped);
  return !quote && PLAIN.test(text) && !RESERVED.test(text) ? text : `'${text.replaceAll("'", "''")}'`;
}

export const renderKey = (key: string): string => renderText(key);

/** A value on one line, fit for any place. `quote` is the mark that a text should have. */
export function renderInline(value: Value, quote?: string): string {
  if (typeof value === 'string') return renderText(value, quote);
  if (value instanceof Numeral) return value.spelling;
  if (isList(value)) return `[${value.map((item) => renderInline(item)).join(', ')}]`;
  if (isMapping(value)) {
    const entries = [...value].map(([key, item]) => `${renderKey(key)}: ${renderInline(item)}`);
    return entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}';
  }
  if (typeof value !== 'number' || Number.isFinite(value)) return Object.is(value, -0) ? '-0.0' : String(value);
  return Number.isNaN(value) ? '.nan' : value > 0 ? '.inf' : '-.inf';
}

/** Whether a value gets lines of its own: the sections, each node, the editor's lists, and text of several lines. */
export function isBlock(value: Value, path: Path): boolean {
  if (typeof value === 'string') {
    const lines = value.replace(/\n$/, '').split('\n');
    return /^\S.*\n[^]*\S\n?$/.test(value) && lines.every((line) => !UNPRINTABLE.test(line) && !/\s$/.test(line));
  }
  if (isList(value)) return path[0] === 'layout' && path.length === 2 && value.length > 0 && value.every(isMapping);
  return isMapping(value) && value.size > 0 && path.length <= (path[0] === 'nodes' ? 2 : 1);
}

/** What follows a key's colon: the rest of its line, then any lines below, indented by `step`. */
export function renderAfterKey(value: Value, path: Path, step: string): [string, ...string[]] {
  if (!isBlock(value, path)) return [` ${renderInline(value)}`];
  const indented = (lines: string[]): string[] => lines.map((line) => line && step + line);
  if (typeof value === 'string')
    return [value.endsWith('\n') ? ' |' : ' |-', ...indented(value.replace(/\n$/, '').split('\n'))];
  return ['', ...indented(renderLines(value, path, step))];
}

/** The entries of a map or list in block style. */
export function renderLines(value: Value, path: Path, step: string): string[] {
  if (isList(value)) return value.map((item) => `- ${renderInline(item)}`);
  if (!isMapping(value)) return [renderInline(value)];
  return [...value].flatMap(([key, item]) => {
    const [rest, ...below] = renderAfterKey(item, [...path, key], step);
    return [`${renderKey(key)}:${rest}`, ...below];
  });
}

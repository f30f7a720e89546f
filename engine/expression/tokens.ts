import { ScopeflowError } from '../errors.js';
import { quote } from '../text/suggest.js';

export interface Token {
  /** A `column` is a name in backticks. */
  readonly kind: 'number' | 'word' | 'column' | 'text' | 'symbol' | 'end';
  readonly text: string;
  /** Counted from 1. */
  readonly position: number;
}

const PATTERNS: readonly [Token['kind'], RegExp][] = [
  ['number', /(\d+\.?\d*|\.\d+)(e[+-]?\d+)?/iy],
  ['word', /[\p{L}_][\p{L}\p{N}_]*/uy],
  ['column', /`[^`]*`/y],
  ['text', /"[^"]*"|'[^']*'/y],
  ['symbol', /\*\*|<=|>=|==|!=|&&|\|\||[-+*/%^<>!?:(),]/y],
];

const HINTS: Readonly<Record<string, string>> = {
  '**': 'a power is written a ^ b',
  '=': 'compare with ==',
  '&': 'write and',
  '|': 'write or',
  '"': 'the quote is not closed',
  "'": 'the quote is not closed',
  '`': 'the backtick is not closed',
};

export function unexpected({ kind, text, position }: Token, wanted?: string): ScopeflowError {
  const found = kind === 'end' ? 'end of the expression' : quote(text);
  const hint = Object.hasOwn(HINTS, text) ? HINTS[text] : wanted && `expected ${wanted}`;
  return new ScopeflowError(`unexpected ${found} at position ${position}${hint ? `; ${hint}` : ''}`);
}

/** The token at or after `index`. A character that begins none is a symbol that no rule accepts. */
export function tokenAt(source: string, index: number): Token {
  while (/\s/.test(source.charAt(index))) index++;
  const position = index + 1;
  if (index >= source.length) return { kind: 'end', text: '', position };
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = index;
    const match = pattern.exec(source);
    if (match) return { kind, text: match[0], position };
  }
  return { kind: 'symbol', text: String.fromCodePoint(source.codePointAt(index) as number), position };
}

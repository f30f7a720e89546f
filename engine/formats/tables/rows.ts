import { setImmediate } from 'node:timers/promises';
import { ScopeflowError } from '../../errors.js';

const [TAB, LF, CR, SPACE, QUOTE, HASH] = [9, 10, 13, 32, 34, 35];
const BYTES_BETWEEN_PAUSES = 2 ** 23;

export interface Dialect {
  /** One ASCII character, or empty for a single column. A space stands for a run of spaces. */
  readonly delimiter: string;
  /** Whether lines that start with `#` are passed over. */
  readonly comments?: boolean;
  /** Whether a row of delimiters alone is a row of missing values. */
  readonly keepsEmpty?: boolean;
}

/** The offset of the line after the one that `offset` is in. */
export function nextLine(bytes: Buffer, offset: number): number {
  while (offset < bytes.length && bytes[offset] !== LF && bytes[offset] !== CR) offset++;
  return Math.min(bytes.length, offset + (bytes[offset] === CR && bytes[offset + 1] === LF ? 2 : 1));
}

/** The number of the line that `offset` is in, from 1. */
export function lineAt(bytes: Buffer, offset: number): number {
  let line = 1;
  for (let i = 0; i < offset; i++) if (bytes[i] === LF || (bytes[i] === CR && bytes[i + 1] !== LF)) line++;
  return line;
}

/**
 * A cursor over the rows of delimited UTF-8 text. Cells are ranges of bytes, so numbers never become strings, and a
 * file may be longer than the longest string.
 */
export class Rows {
  /** The number of cells in the present row. */
  width = 0;
  /** The same without the empty, unquoted cells at its end. */
  count = 0;
  /** The cells, trimmed and without their quotes. */
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  readonly quoted: boolean[] = [];
  /** Where the present row starts. */
  start: number;
  readonly #delimiter: number;
  readonly #comments: boolean;
  readonly #keepsEmpty: boolean;

  constructor(
    readonly bytes: Buffer,
    /** Where the next row starts. */
    public offset: number,
    { delimiter, comments = false, keepsEmpty = false }: Dialect,
  ) {
    this.start = offset;
    this.#delimiter = delimiter === '' ? LF : delimiter.charCodeAt(0);
    this.#comments = comments;
    this.#keepsEmpty = keepsEmpty;
  }

  /** Moves to the next row that has more than empty, unquoted cells. */
  next(): boolean {
    while (this.offset < this.bytes.length) {
      this.start = this.offset;
      if (this.#comments && this.bytes[this.offset] === HASH) this.offset = nextLine(this.bytes, this.offset);
      else if (this.#scan() > 0 || (this.#keepsEmpty && this.width > 1)) return true;
    }
    return false;
  }

  /** Calls `take` for each remaining row, pausing now and then so that a long file can be interrupted. */
  async forEach(signal: AbortSignal, take: (row: number) => void): Promise<number> {
    let [row, pause] = [0, this.offset + BYTES_BETWEEN_PAUSES];
    while (this.next()) {
      take(row++);
      if (this.offset < pause) continue;
      pause = this.offset + BYTES_BETWEEN_PAUSES;
      await setImmediate();
      signal.throwIfAborted();
    }
    return row;
  }

  text(cell: number): string {
    if (cell >= this.count) return '';
    const text = this.bytes.toString('utf8', this.starts[cell], this.ends[cell]);
    return this.quoted[cell] ? text.replaceAll('""', '"') : text;
  }

  texts(): string[] {
    return Array.from({ length: this.width }, (_, cell) => this.text(cell));
  }

  refusal(reason: string, offset = this.start): ScopeflowError {
    return new ScopeflowError(`line ${lineAt(this.bytes, offset)}: ${reason}`);
  }

  /** The hot loop. Every byte that ends a cell or pads one is ASCII, so it cannot be part of another character. */
  #scan(): number {
    const { bytes, starts, ends, quoted } = this;
    const { length } = bytes;
    const delimiter = this.#delimiter;
    const padding = delimiter === TAB ? SPACE : TAB;
    let at = this.offset;
    let cell = 0;
    let count = 0;
    for (;;) {
      while (at < length && (bytes[at] === SPACE || bytes[at] === padding)) at++;
      let start = at;
      let end: number;
      const isQuoted = at < length && bytes[at] === QUOTE;
      if (isQuoted) {
        end = this.#closingQuote(start++);
        at = end + 1;
        while (at < length && bytes[at] !== delimiter && (bytes[at] === SPACE || bytes[at] === padding)) at++;
        if (at < length && bytes[at] !== delimiter && bytes[at] !== LF && bytes[at] !== CR) {
          const remedy = 'close the quote at the end of its cell, and double any quote inside it';
          throw this.refusal(`text follows the closing quote of a cell; ${remedy}`, start);
        }
      } else {
        for (; at < length; at++) {
          const byte = bytes[at];
          if (byte === delimiter || (byte <= CR && (byte === LF || byte === CR))) break;
        }
        end = at;
        while (end > start && (bytes[end - 1] === SPACE || bytes[end - 1] === padding)) end--;
      }
      starts[cell] = start;
      ends[cell] = end;
      quoted[cell++] = isQuoted;
      if (isQuoted || end > start) count = cell;
      if (at >= length || bytes[at] === LF || bytes[at] === CR) break;
      at++;
    }
    // The LF of a CRLF is left to be an empty row.
    this.offset = Math.min(at + 1, length);
    this.width = delimiter === SPACE ? count : cell;
    return (this.count = count);
  }

  #closingQuote(opening: number): number {
    const { bytes } = this;
    for (let at = opening + 1; at < bytes.length; at++) {
      if (bytes[at] !== QUOTE) continue;
      if (at + 1 === bytes.length || bytes[at + 1] !== QUOTE) return at;
      at++;
    }
    throw this.refusal('a quote is opened and never closed; close it, or check that the file is whole', opening);
  }
}

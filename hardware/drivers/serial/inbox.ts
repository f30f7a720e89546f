import { decodeText } from '../../../engine/text/decode.js';
import type { ReceivedLine } from '../../devices/instrument.js';

/** What an instrument has sent and nobody has read, with the time of each piece. Bytes are Latin-1 text. */
export class Inbox {
  /** In bytes. */
  size = 0;
  private pieces: { bytes: string; readonly time: number }[] = [];

  add(bytes: string, time: number): void {
    this.pieces.push({ bytes, time });
    this.size += bytes.length;
  }

  /**
   * Begins to look for `count` lines. Each call of the result looks at what has come since, and takes the lines only
   * once all are there; until then it gives how many are.
   */
  search(terminator: string, count: number): () => ReceivedLine[] | number {
    const ending = Buffer.from(terminator).toString('latin1');
    const lines: ReceivedLine[] = [];
    // The unfinished line: `tail` is where a split terminator may have begun.
    let [head, tail, next] = ['', '', 0];
    return () => {
      for (; next < this.pieces.length; next++) {
        const { bytes, time } = this.pieces[next];
        tail += bytes;
        for (let end; (end = tail.indexOf(ending)) >= 0;) {
          lines.push({ text: textOf(head + tail.slice(0, end), terminator), time });
          [head, tail] = ['', tail.slice(end + ending.length)];
          if (lines.length < count) continue;
          this.drop(next, tail);
          return lines;
        }
        const certain = Math.max(0, tail.length - ending.length + 1);
        [head, tail] = [head + tail.slice(0, certain), tail.slice(certain)];
      }
      return lines.length;
    };
  }

  /** Forgets all up to this piece, but for its `rest`. */
  private drop(last: number, rest: string): void {
    for (let index = 0; index <= last; index++) this.size -= this.pieces[index].bytes.length;
    this.size += rest.length;
    this.pieces[last].bytes = rest;
    this.pieces.splice(0, last);
  }
}

/** An Arduino's `println` ends a line with CR LF, which nobody means to keep half of. */
function textOf(bytes: string, terminator: string): string {
  return decodeText(Buffer.from(terminator === '\n' ? bytes.replace(/\r$/, '') : bytes, 'latin1'));
}

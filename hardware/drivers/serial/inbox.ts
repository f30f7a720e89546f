import { bisectLeft } from 'd3-array';
import { decodeText } from '../../../engine/text/decode.js';
import type { ReceivedLine } from '../../devices/instrument.js';

/** What an instrument has sent and nobody has read. It can come a byte at a time for hours, so a piece is no object. */
export class Inbox {
  private buffer = Buffer.alloc(0);
  /** Places count from the first byte ever received: that of the buffer's start, the first unread byte, and the end. */
  private origin = 0;
  private start = 0;
  private end = 0;
  /** Where each piece ends, and when it came. */
  private ends: number[] = [];
  private times: number[] = [];

  /** In bytes. */
  get size(): number {
    return this.end - this.start;
  }

  /** `bytes` is Latin-1 text. */
  add(bytes: string, time: number): void {
    if (this.end + bytes.length - this.origin > this.buffer.length) this.makeRoom(bytes.length);
    this.end += this.buffer.write(bytes, this.end - this.origin, 'latin1');
    this.ends.push(this.end);
    this.times.push(time);
  }

  /**
   * Begins to look for `count` lines. Each call of the result looks at what has come since, and takes the lines only
   * once all are there; until then it gives how many are.
   */
  search(terminator: string, count: number): () => ReceivedLine[] | number {
    const ending = Buffer.from(terminator);
    const lines: ReceivedLine[] = [];
    let [lineStart, from] = [this.start, this.start];
    return () => {
      while (lines.length < count) {
        const found = this.slice(from, this.end).indexOf(ending);
        if (found < 0) {
          from = Math.max(from, this.end - ending.length + 1);
          return lines.length;
        }
        const text = decodeText(this.slice(lineStart, from + found));
        lineStart = from += found + ending.length;
        // An Arduino's `println` ends a line with CR LF, which nobody means to keep half of.
        lines.push({
          text: terminator === '\n' ? text.replace(/\r$/, '') : text,
          time: this.times[bisectLeft(this.ends, from)],
        });
      }
      this.start = lineStart;
      return lines;
    };
  }

  private slice(from: number, to: number): Buffer {
    return this.buffer.subarray(from - this.origin, to - this.origin);
  }

  /** Also forgets what has been read. */
  private makeRoom(length: number): void {
    const buffer = Buffer.alloc(2 * (this.size + length));
    this.slice(this.start, this.end).copy(buffer);
    const first = bisectLeft(this.ends, this.start);
    [this.buffer, this.origin] = [buffer, this.start];
    [this.ends, this.times] = [this.ends.slice(first), this.times.slice(first)];
  }
}

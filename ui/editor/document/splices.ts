import type { YAMLMap, YAMLSeq } from 'yaml';
import { endOf, leadOf, lineAfter, linesOf, lineStart, startOf } from './spans.js';

type Collection = YAMLMap | YAMLSeq;

/** Changes to a text, each at its offsets in the original, so that one parse serves a whole gesture. */
export class Splices {
  readonly #splices: { start: number; end: number; insert: string }[] = [];

  constructor(
    private readonly text: string,
    private readonly lineEnd: string,
  ) {}

  replace(start: number, end: number, insert = ''): void {
    this.#splices.push({ start, end, insert });
  }

  insertLines(offset: number, indent: string, lines: readonly string[]): void {
    this.replace(offset, offset, lines.map((line) => (line && indent + line) + this.lineEnd).join(''));
  }

  /** Adds entries after the item at `index`; at -1, before all. `lines` are single entries in a flow collection. */
  add({ flow, items }: Collection, index: number, lines: readonly string[]): void {
    const { text } = this;
    const neighbour = items[Math.max(index, 0)];
    if (!flow) {
      const indent = /^ */.exec(leadOf(text, startOf(neighbour)))?.[0] ?? '';
      return this.insertLines(linesOf(text, neighbour)[index < 0 ? 0 : 1], indent, lines);
    }
    const offset = index < 0 ? this.#startWithAnchor(neighbour) : endOf(text, neighbour);
    this.replace(offset, offset, index < 0 ? `${lines.join(', ')}, ` : `, ${lines.join(', ')}`);
  }

  /** Removes the item at `index`. `isAtEnd` says that no later one stays. */
  remove(collection: Collection, index: number, isAtEnd: boolean): void {
    const { text } = this;
    const { flow, items } = collection;
    if (!flow) return this.replace(...linesOf(text, items[index]));
    const [start, end] = [this.#startWithAnchor(items[index]), endOf(text, items[index])];
    const isOneLine = lineAfter(text, startOf(collection)) > endOf(text, collection);
    if (isOneLine && isAtEnd) return this.replace(endOf(text, items[index - 1]), end);
    const stop = end + (/^\s*, */.exec(text.slice(end))?.[0].length ?? 0);
    const isAlone = (leadOf(text, start) + text.slice(stop, lineAfter(text, stop))).trim() === '';
    this.replace(isAlone ? lineStart(text, start) : start, isAlone ? lineAfter(text, stop) : stop);
  }

  apply(): string {
    let [result, done] = ['', 0];
    for (const { start, end, insert } of this.#splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      result += this.text.slice(done, start) + insert;
      done = Math.max(done, end);
    }
    return result + this.text.slice(done);
  }

  #startWithAnchor(item: unknown): number {
    const start = startOf(item);
    return start - (/(?<=[[{,\s])([&!][^\s,]* +)*$/.exec(leadOf(this.text, start))?.[0].length ?? 0);
  }
}

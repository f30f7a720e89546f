import { readFileSync, statSync } from 'node:fs';
import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import { fileError, GraphError, messageOf, type Problem, UsageError } from '../errors.js';
import { allowed } from '../files/confine.js';
import { formatBytes } from '../text/bytes.js';
import { decodeText, strayByteLine } from '../text/decode.js';
import { quote } from '../text/suggest.js';

const MOST_BYTES = 5e6;
export const MOST_VALUES = 2e6;
const MOST_DEPTH = 64;
const NO_BREAK = 'the line has a no-break space, as text copied from a page may; type a plain one';

export type Mapping = Record<string, unknown>;

export const isMapping = (value: unknown): value is Mapping =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Where something stands: the entry `key` of a list or map, or with `onKey` the key itself. */
export type Spot = readonly [parent: unknown, key: string | number, onKey?: 'key'];

interface Slot {
  readonly keyOffset: number;
  readonly offset: number;
  readonly spelling?: string;
}

function syntaxMessage({ code, message, pos }: YAMLError, text: string): string {
  const start = text.lastIndexOf('\n', pos[0] - 1) + 1;
  const line = text.slice(start, pos[0] + 200).split('\n', 1)[0];
  if (/^ *\t/.test(line)) return 'the line is indented with a tab; YAML needs spaces';
  if (/^ *\u00a0|:\u00a0/.test(line)) return NO_BREAK;
  if (line.startsWith('```')) return 'this is the fence of a Markdown block; remove it, and the one at the other end';
  if (code === 'BAD_DQ_ESCAPE')
    return `${message}; put a Windows path in single quotes, or write it with forward slashes`;
  if (code === 'MULTIPLE_DOCS') return 'the file holds a second document after "---"; keep one to a file';
  if (text.startsWith('${', pos[0] - 1)) return 'inside { } or [ ], a value with ${…} must be in quotes: "${name}"';
  if (text[pos[0]] === '{' && code === 'UNEXPECTED_TOKEN')
    return 'inside { } or [ ], a value with {key} must be in quotes';
  return message;
}

/** A YAML file as plain values that remember where they stand, and the problems found in it so far. */
export class YamlSource {
  readonly value: unknown;
  readonly #problems: Problem[] = [];
  readonly #reported = new Set<string>();
  readonly #lines = new LineCounter();
  readonly #slots = new WeakMap<object, Map<string, Slot>>();
  readonly #anchors = new Map<string, { value: unknown; size: number }>();
  #size = 0;

  constructor(
    readonly file: string,
    readonly text: string,
  ) {
    if (text.length > MOST_BYTES) throw tooLarge(file, text.length);
    // The library's own check of keys takes quadratic time.
    const document = parseDocument(text, { lineCounter: this.#lines, prettyErrors: false, uniqueKeys: false });
    for (const error of document.errors) {
      const problem = this.#problemAt(error.pos[0], syntaxMessage(error, text));
      if (problem.line !== this.#problems.at(-1)?.line) this.#problems.push(problem);
    }
    this.refuseIfWrong();
    this.value = this.#convert(document.contents, 0);
  }

  static read(file: string): YamlSource {
    let bytes: Buffer;
    try {
      const { size } = statSync(allowed(file));
      if (size > MOST_BYTES) throw tooLarge(file, size);
      bytes = readFileSync(file);
    } catch (error) {
      if (error instanceof GraphError) throw error;
      const cause = fileError(error, 'read', file);
      throw new UsageError(messageOf(cause), { cause });
    }
    const text = decodeText(bytes).replace(/\r\n?/g, '\n');
    const refusal = (line: number, message: string): GraphError => new GraphError([{ file, line, column: 1, message }]);
    if (text.includes('\0')) throw refusal(1, 'this is not a text file; a YAML file is needed here');
    const stray = strayByteLine(bytes);
    if (stray !== undefined)
      throw refusal(stray, 'this line is not UTF-8, though other text is; retype its accented letters');
    return new YamlSource(file, text);
  }

  /** How many values it holds, with aliases expanded. */
  get size(): number {
    return this.#size;
  }

  /** Those noted so far, in the file's order. */
  get problems(): Problem[] {
    return this.#problems.toSorted((a, b) => a.line - b.line || a.column - b.column);
  }

  /** Notes a problem; without a spot, at the top of the file. It is told once, however many subjects share the spot. */
  report(spot: Spot | undefined, message: string, subject?: string): void {
    const slot = spot && this.#slotOf(spot);
    const offset = (spot?.[2] ? slot?.keyOffset : slot?.offset) ?? 0;
    if (this.#reported.has(`${offset}:${message}`)) return;
    this.#reported.add(`${offset}:${message}`);
    this.#problems.push(this.#problemAt(offset, subject === undefined ? message : `${subject}: ${message}`));
  }

  /** Throws every problem noted so far. */
  refuseIfWrong(): void {
    if (this.#problems.length > 0) throw new GraphError(this.problems);
  }

  /** A number as it was written: `007` or `1.10`. */
  spelling(spot: Spot): string | undefined {
    return this.#slotOf(spot)?.spelling;
  }

  /** A map's keys in the file's order, which an object does not keep for keys that are numbers. */
  keysOf(map: unknown): string[] {
    return isMapping(map) ? [...(this.#slots.get(map)?.keys() ?? [])] : [];
  }

  #slotOf([parent, key]: Spot): Slot | undefined {
    return this.#slots.get(parent as object)?.get(String(key));
  }

  #problemAt(offset: number, message: string): Problem {
    const { line, col } = this.#lines.linePos(offset);
    return { file: this.file, line: Math.max(line, 1), column: Math.max(col, 1), message };
  }

  #refuse(node: Node, message: string): never {
    throw new GraphError([this.#problemAt(node.range?.[0] ?? 0, message)]);
  }

  #convert(node: unknown, depth: number): unknown {
    if (isAlias(node)) {
      const anchor = this.#anchors.get(node.source);
      if (!anchor)
        this.#refuse(
          node,
          `*${node.source} is an alias of no earlier anchor; put a pattern that starts with * in quotes`,
        );
      this.#size += anchor.size;
      if (this.#size > MOST_VALUES)
        this.#refuse(node, `aliases expand the file over the limit of ${MOST_VALUES} values`);
      return anchor.value;
    }
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return null;
    if (depth > MOST_DEPTH) this.#refuse(node, `values are nested over the limit of ${MOST_DEPTH} levels`);
    const before = this.#size;
    // Long text counts for more, so that aliases cannot blow it up either.
    this.#size += isScalar(node) && typeof node.value === 'string' ? 1 + (node.value.length >> 4) : 1;
    const value = isScalar(node)
      ? node.value
      : isMap(node)
        ? this.#convertMap(node, depth)
        : this.#convertList(node.items, depth);
    if (node.anchor) this.#anchors.set(node.anchor, { value, size: this.#size - before });
    return value;
  }

  #convertList(items: unknown[], depth: number): unknown[] {
    const list = items.map((item) => this.#convert(item, depth + 1));
    this.#slots.set(list, new Map(items.map((item, index) => [String(index), slotOf(item, item)])));
    return list;
  }

  #convertMap(node: YAMLMap, depth: number): Mapping {
    // Without a prototype, `constructor` and `__proto__` are keys like any other.
    const map = Object.create(null) as Mapping;
    const slots = new Map<string, Slot>();
    const merged: Mapping[] = [];
    for (const pair of node.items) {
      const slot = slotOf(pair.key, pair.value);
      const key = isScalar(pair.key) ? (pair.key.source ?? '') : String(pair.key);
      if (key.startsWith('\u00a0')) this.#refuse(pair.key as Node, NO_BREAK);
      const value = this.#convert(pair.value, depth + 1);
      if (slots.has(key)) {
        this.#problems.push(this.#problemAt(slot.keyOffset, `${quote(key)} is given twice; rename or remove one`));
      } else if (key === '<<') {
        merged.push(...[value].flat().filter(isMapping));
      } else {
        slots.set(key, slot);
        map[key] = value;
      }
    }
    for (const other of merged) {
      for (const [key, slot] of this.#slots.get(other) ?? []) {
        if (slots.has(key)) continue;
        slots.set(key, slot);
        map[key] = other[key];
      }
    }
    this.#slots.set(map, slots);
    return map;
  }
}

function slotOf(key: unknown, value: unknown): Slot {
  const keyOffset = (key as Node | null)?.range?.[0] ?? 0;
  const spelling = isScalar(value) && typeof value.value === 'number' ? value.source : undefined;
  return { keyOffset, offset: (value as Node | null)?.range?.[0] ?? keyOffset, spelling };
}

function tooLarge(file: string, bytes: number): GraphError {
  const message = `the file is too large: ${formatBytes(bytes)} is over the limit of 5 MB for a graph or parameter file`;
  return new GraphError([{ file, line: 1, column: 1, message }]);
}

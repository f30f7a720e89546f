/** NPY arrays of records and of text, read whole. */
import { numpyEncoding } from './arrays/samples.js';
import type { ByteSource } from './bytes/source.js';
import { npyHeader } from './npy.js';
import { corrupt, truncated, unsupported } from './refusals.js';

const DEEPEST = 16;

type Literal = string | number | Literal[];

/** One member of a record, or the record itself. It holds `count` items of `size` bytes. */
export interface Field {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  readonly count: number;
  /** Such as `<f8`; empty for a record. */
  readonly code: string;
  readonly fields: readonly Field[];
}

const unescaped = (text: string): string =>
  text.replace(/\\(x\w{2}|u\w{4}|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : code === 't' ? '\t' : code,
  );

/** The Python string, list or tuple that a text starts with. */
function literalAt(text: string): Literal {
  const open: Literal[][] = [[]];
  for (const [token] of text.matchAll(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\d+|[[\]()]/g)) {
    if ('[('.includes(token)) {
      if (open.push([]) > 2 * DEEPEST) break;
      continue;
    }
    const value = '])'.includes(token) ? open.pop() : /^\d/.test(token) ? Number(token) : unescaped(token.slice(1, -1));
    if (open.length <= 1) return value ?? '';
    open[open.length - 1].push(value as Literal);
  }
  throw corrupt('the type in the header of an array does not parse');
}

function fieldOf(name: string, offset: number, type: Literal, lengths: Literal = []): Field {
  const count = [lengths].flat().reduce((product: number, length) => product * Number(length), 1);
  if (typeof type === 'string') {
    const [, letter, digits] = /^[<>|=]?([a-zA-Z])(\d+)/.exec(type) ?? [];
    if (!letter || letter === 'O')
      throw unsupported(`values of type ${type.slice(0, 40)}`, 'save numbers and text only');
    return { name, offset, count, size: Number(digits) * (letter === 'U' ? 4 : 1), code: type, fields: [] };
  }
  let size = 0;
  const fields = [type].flat().map((member) => {
    if (!Array.isArray(member) || member.length < 2) throw corrupt('a field of an array has no type');
    const field = fieldOf(String([member[0]].flat().at(-1)), size, member[1], member[2]);
    size += field.size * field.count;
    return field;
  });
  return { name, offset, count, size, code: '', fields: fields.filter((field) => field.name !== '') };
}

export class Records {
  readonly type: Field;
  readonly lengths: readonly number[];
  readonly count: number;
  /** Whether the first index runs fastest. */
  readonly isReversed: boolean;
  readonly #bytes: Buffer;

  constructor(source: ByteSource) {
    const { text, offset, lengths, isReversed } = npyHeader(source);
    this.type = fieldOf('', 0, literalAt(text.replace(/^.*?['"]descr['"]\s*:/s, '')));
    [this.lengths, this.isReversed] = [lengths, isReversed];
    this.count = lengths.reduce((product, length) => product * length, 1);
    const bytes = this.count * this.type.size;
    if (!(bytes >= 0) || this.count > source.size || !source.has(offset, bytes))
      throw truncated('an array has fewer values than its header says');
    this.#bytes = source.bytes(offset, bytes);
  }

  /** A field by its name, or those that lead to it. Its offset is from the start of the outermost record. */
  field(...path: string[]): Field | undefined {
    return path.reduce<Field | undefined>((outer, name) => {
      const inner = outer?.fields.find((field) => field.name === name);
      return outer && inner && { ...inner, offset: outer.offset + inner.offset };
    }, this.type);
  }

  /** Gives the numbers of a field by their record, and their place in a field that is an array. */
  numbers({ code, offset, size }: Field): (record: number, item?: number) => number {
    const { kind, bits, isBigEndian } = numpyEncoding(code || 'record');
    if (kind === 'float' && bits < 32) throw unsupported('half floats in records', 'save them as float32');
    const view = new DataView(this.#bytes.buffer, this.#bytes.byteOffset, this.#bytes.length);
    const name = `${kind !== 'float' && bits === 64 ? 'Big' : ''}${kind[0].toUpperCase()}${kind.slice(1)}${bits}`;
    const read = view[`get${name}` as 'getFloat64'].bind(view);
    return (record, item = 0) => Number(read(record * this.type.size + offset + item * size, !isBigEndian));
  }

  text({ code, offset, size }: Field = this.type, record = 0): string {
    const start = record * this.type.size + offset;
    const bytes = this.#bytes.subarray(start, start + size);
    if (code.includes('S')) return bytes.toString().replace(/\0+$/, '');
    if (!code.includes('U')) throw corrupt('an array holds numbers where text belongs');
    let text = '';
    for (let at = 0; at < bytes.length; at += 4) {
      const point = code.startsWith('>') ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
      if (point > 0) text += point > 0x10ffff ? '\ufffd' : String.fromCodePoint(point);
    }
    return text;
  }
}

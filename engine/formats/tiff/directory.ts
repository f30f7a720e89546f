import { decodeText } from '../../text/decode.js';
import type { ByteSource } from '../bytes/source.js';
import { checkTextSize, corrupt } from '../refusals.js';
import { TYPE_SIZES } from './tags.js';

const READ_AHEAD = 4000;
const MOST_ENTRIES = 65535;
/** Where a directory's entries start, and the size of one. */
const ENTRIES = { classic: [2, 12], big: [8, 20] };

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** A TIFF file's header. */
export class Tiff {
  readonly isLittle: boolean;
  readonly isBig: boolean;
  /** The offset of the first directory. */
  readonly first: number;

  constructor(readonly source: ByteSource) {
    const header = viewOf(source.upTo(0, 16));
    this.isLittle = header.byteLength > 0 && header.getUint8(0) === 0x49;
    const version = header.byteLength >= 4 ? header.getUint16(2, this.isLittle) : 42;
    if (version !== 42 && version !== 43) throw corrupt('it does not start as a TIFF file does', source.path);
    this.isBig = version === 43;
    if (header.byteLength < 2 * this.wordSize) source.bytes(0, 2 * this.wordSize);
    this.first = this.word(header, this.wordSize);
  }

  /** The bytes of an offset. */
  get wordSize(): number {
    return this.isBig ? 8 : 4;
  }

  word(view: DataView, at: number): number {
    return this.isBig ? this.#long8(view, at) : view.getUint32(at, this.isLittle);
  }

  /** One value of a field type. Fractions are divided out. */
  value(view: DataView, at: number, type: number): number {
    const { isLittle } = this;
    if (type === 5 || type === 10) return view.getUint32(at, isLittle) / view.getUint32(at + 4, isLittle);
    if (type === 11) return view.getFloat32(at, isLittle);
    if (type === 12) return view.getFloat64(at, isLittle);
    const size = TYPE_SIZES[type];
    if (size === 8) return this.#long8(view, at);
    return size === 4 ? view.getUint32(at, isLittle) : size === 2 ? view.getUint16(at, isLittle) : view.getUint8(at);
  }

  #long8(view: DataView, at: number): number {
    const { isLittle } = this;
    return (
      view.getUint32(isLittle ? at + 4 : at, isLittle) * 2 ** 32 + view.getUint32(isLittle ? at : at + 4, isLittle)
    );
  }
}

/**
 * The entries of one directory, with nothing parsed until it is asked for and every range checked first. Opening a
 * file surveys all its pages with this, since geotiff takes seconds to parse thousands.
 */
export class Directory {
  /** The offset of the next one, or 0. */
  readonly next: number;
  /** From the start of the directory on. */
  readonly #view: DataView;
  /** Where each tag's entry starts. Of two with one tag, the first counts. */
  readonly #entries: ReadonlyMap<number, number>;
  readonly #end: number;

  /** In a chain, the `previous` directory usually has the same tags, and has often read this one's bytes too. */
  constructor(
    readonly tiff: Tiff,
    readonly offset: number,
    previous?: Directory,
  ) {
    const { source, wordSize, isBig, isLittle } = tiff;
    const [first, step] = isBig ? ENTRIES.big : ENTRIES.classic;
    const distance = previous ? offset - previous.offset : 0;
    const isAtHand = previous && distance > 0 && distance + previous.#end + wordSize <= previous.#view.byteLength;
    let view = isAtHand
      ? new DataView(previous.#view.buffer, previous.#view.byteOffset + distance, previous.#view.byteLength - distance)
      : viewOf(source.bytes(offset, Math.max(first, Math.min(READ_AHEAD, source.size - offset))));
    const count = isBig ? tiff.word(view, 0) : view.getUint16(0, isLittle);
    if (count > MOST_ENTRIES) throw corrupt(`a directory claims ${count} entries`, source.path);
    const end = (this.#end = first + count * step);
    if (view.byteLength < end + wordSize) view = viewOf(source.bytes(offset, end + wordSize));
    this.#view = view;
    this.next = tiff.word(view, end);
    let alike = previous && previous.#end === end ? previous : undefined;
    for (let at = first; alike && at < end; at += step)
      if (alike.#view.getInt32(at) !== view.getInt32(at)) alike = undefined;
    const entries = new Map<number, number>();
    for (let at = end - step; !alike && at >= first; at -= step)
      if (TYPE_SIZES[view.getUint16(at + 2, isLittle)] > 0) entries.set(view.getUint16(at, isLittle), at);
    this.#entries = alike ? alike.#entries : entries;
  }

  get #bytes(): Buffer {
    return Buffer.from(this.#view.buffer, this.#view.byteOffset, this.#view.byteLength);
  }

  /** How many values a tag has; 0 if it is absent. */
  count(tag: number): number {
    const at = this.#entries.get(tag);
    return at === undefined ? 0 : this.tiff.word(this.#view, at + 4);
  }

  /** An entry's last field, read as an offset. */
  pointer(tag: number): number {
    return this.tiff.word(this.#view, (this.#entries.get(tag) as number) + 4 + this.tiff.wordSize);
  }

  /** The first value of a tag. */
  number(tag: number): number | undefined {
    const at = this.#entries.get(tag);
    if (at === undefined) return undefined;
    const { tiff } = this;
    return this.#isAlone(tag)
      ? tiff.value(this.#view, at + 4 + tiff.wordSize, this.#typeOf(tag))
      : this.numbers(tag, 1).at(0);
  }

  numbers(tag: number, most = Infinity): number[] {
    const count = Math.min(this.count(tag), most);
    if (count === 0) return [];
    if (this.#isAlone(tag)) return [this.number(tag) as number];
    const type = this.#typeOf(tag);
    const view = viewOf(this.#valuesOf(tag, count));
    const values: number[] = [];
    for (let index = 0; index < count; index++) values.push(this.tiff.value(view, index * TYPE_SIZES[type], type));
    return values;
  }

  text(tag: number): string {
    const count = this.count(tag);
    if (count === 0) return '';
    if (this.tiff.source.has(0, count)) checkTextSize(count, 'XML');
    const bytes = this.#valuesOf(tag, count);
    const end = bytes.indexOf(0);
    return decodeText(end < 0 ? bytes : bytes.subarray(0, end));
  }

  /** The directory's own bytes, with the entries of all other tags emptied. */
  only(tags: readonly number[]): Uint8Array {
    const bytes = new Uint8Array(this.#bytes);
    const { isBig, isLittle } = this.tiff;
    const kept = new Set(tags.map((tag) => this.#entries.get(tag)));
    const [first, step] = isBig ? ENTRIES.big : ENTRIES.classic;
    for (let at = first; at < this.#end; at += step) {
      if (!kept.has(at)) bytes.fill(0, at, at + step).fill(1, at + (isLittle ? 2 : 3), at + (isLittle ? 3 : 4));
    }
    return bytes;
  }

  /** Refuses a tag whose values are not all in the file. */
  check(tag: number): void {
    const length = this.count(tag) && this.count(tag) * TYPE_SIZES[this.#typeOf(tag)];
    if (length > this.tiff.wordSize) this.tiff.source.window(this.pointer(tag), length);
  }

  /** Whether a tag has one value, within its entry. */
  #isAlone(tag: number): boolean {
    return this.count(tag) === 1 && TYPE_SIZES[this.#typeOf(tag)] <= this.tiff.wordSize;
  }

  #typeOf(tag: number): number {
    return this.#view.getUint16((this.#entries.get(tag) as number) + 2, this.tiff.isLittle);
  }

  #valuesOf(tag: number, count: number): Buffer {
    const { wordSize, source } = this.tiff;
    const size = TYPE_SIZES[this.#typeOf(tag)];
    const isInline = this.count(tag) * size <= wordSize;
    const at = isInline ? (this.#entries.get(tag) as number) + 4 + wordSize : this.pointer(tag) - this.offset;
    const isAtHand = at >= 0 && at + count * size <= this.#view.byteLength;
    return isAtHand ? this.#bytes.subarray(at, at + count * size) : source.bytes(this.offset + at, count * size);
  }
}

import { Block } from '../../compute/block.js';
import type { DType } from '../../data/dtype.js';
import { unsupported } from '../refusals.js';
import simd from './samples.wasm.js';

/** How a file stores a sample. A boolean is a `uint` of 8 bits. */
export interface Encoding {
  readonly kind: 'uint' | 'int' | 'float';
  readonly bits: number;
  readonly isBigEndian: boolean;
}

export function encodingOf(dtype: DType, isBigEndian = false): Encoding {
  const [, kind, bits] = /(\D+)(\d+)/.exec(dtype) as string[];
  return { kind: kind as Encoding['kind'], bits: Number(bits), isBigEndian };
}

/** The encoding that NumPy and Zarr 2 write as `<u2`. */
export function numpyEncoding(code: string): Encoding {
  const [, order, letter, bytes] = /^([<>|=]?)([buif])([1248])$/.exec(code) ?? [];
  if (!letter) throw unsupported(`samples of type ${code.slice(0, 40)}`, 'save an array of plain real numbers');
  const kind = letter === 'f' ? 'float' : letter === 'i' ? 'int' : 'uint';
  return { kind, bits: 8 * Number(bytes), isBigEndian: order === '>' };
}

/** The sample type that holds what is stored. */
export function dtypeOf({ kind, bits }: Encoding): DType {
  if (bits === 64) return 'float64';
  if (kind === 'float' && (bits === 16 || bits === 32)) return 'float32';
  if (kind === 'float' || !(bits >= 1 && bits <= 32)) throw unsupported(`${kind} samples of ${bits} bits`);
  return `${kind}${bits <= 8 ? 8 : bits <= 16 ? 16 : 32}`;
}

/** Makes samples of the whole bytes that were read to the start of a block of `dtypeOf(encoding)`, in place. */
export function decodeSamples(block: Block, { kind, bits, isBigEndian }: Encoding): void {
  const { address, length } = block;
  if (isBigEndian && bits > 8) simd().swapBytes(address, (length * bits) / 8, bits / 8);
  if (bits === 64 && kind !== 'float') simd().floatLongs(address, address, length, Number(kind === 'int'));
  if (bits === 16 && kind === 'float') {
    using halves = Block.of('uint16', length);
    halves.bytes.set(block.bytes.subarray(0, 2 * length));
    simd().widenHalves(address, halves.address, length);
  }
}

/** Code that loads, rounds and stores four samples of any type. */
import { bytesOf, type DType, isFloat, rangeOf } from '../data/dtype.js';
import { type Code, f32x4, f64x2, get, i32, integers, v128, when } from './wasm-binary.js';

/** Four float64: the code for the first two and for the last two. */
export type Quad = readonly [Code, Code];

/** Computes a vector once, and gives the code that fetches it. */
export type Keep = (code: Code) => Code;

/** Adding one of these leaves a float's nearest whole number, halves to even, in its low bits. */
const ROUNDER_64 = 1.5 * 2 ** 52;
const ROUNDER_32 = 1.5 * 2 ** 23;

export const twice = (value: number): Code => v128.const(Float64Array.of(value, value));
const fourTimes = (value: number): Code => v128.const(new Float32Array(4).fill(value));
const isSigned = (dtype: DType): boolean => !dtype.startsWith('u');

function loadIntegers(address: Code, dtype: DType): Code {
  const signed = isSigned(dtype);
  if (bytesOf(dtype) === 4) return [address, v128.load()];
  if (bytesOf(dtype) === 2) return [address, signed ? v128.load16x4Signed : v128.load16x4Unsigned];
  return [address, v128.load32, integers.widen8(signed), integers.widen16(signed)];
}

export function loadQuad(address: Code, dtype: DType, keep: Keep): Quad {
  if (dtype === 'float64')
    return [
      [address, v128.load()],
      [address, v128.load(16)],
    ];
  if (dtype === 'float32')
    return [
      [address, v128.load64(0), f64x2.fromF32],
      [address, v128.load64(8), f64x2.fromF32],
    ];
  const four = keep(loadIntegers(address, dtype));
  const widen = f64x2.fromInt(dtype !== 'uint32');
  return [
    [four, widen],
    [four, four, v128.shuffle32(2, 3, 2, 3), widen],
  ];
}

/** Limits floats to an integer type's range, and makes NaN 0. */
function saturate(value: Code, dtype: DType, lanes: typeof f32x4 | typeof f64x2): Code {
  const [lowest, highest] = rangeOf(dtype).map(lanes === f32x4 ? fourTimes : twice);
  // pmax gives its first operand unless the second is greater, so a lower limit of 0 also sees to NaN.
  const number = isSigned(dtype) ? [value, value, value, lanes.eq, v128.and] : value;
  return [highest, lowest, number, lanes.pmax, lanes.pmin];
}

/** Two float64 as they would be after being stored as `dtype`. */
export function roundPair(pair: Code, dtype: DType): Code {
  if (dtype === 'float64') return pair;
  if (dtype === 'float32') return [pair, f32x4.fromF64, f64x2.fromF32];
  return [saturate(pair, dtype, f64x2), twice(ROUNDER_64), f64x2.add, twice(ROUNDER_64), f64x2.sub];
}

function narrow(four: Code, dtype: DType, keep: Keep): Code {
  if (bytesOf(dtype) === 4) return four;
  const words = keep([four, four, integers.narrow32(dtype !== 'uint16')]);
  return bytesOf(dtype) === 2 ? words : keep([words, words, integers.narrow16(isSigned(dtype))]);
}

/** The bytes of four samples: one vector, or two for float64. */
export function packQuad(quad: Quad, dtype: DType, keep: Keep): readonly Code[] {
  if (dtype === 'float64') return quad;
  if (dtype === 'float32') return [keep([quad.map((pair) => [pair, f32x4.fromF64]), v128.shuffle32(0, 1, 4, 5)])];
  const rounded = quad.map((pair) => [saturate(pair, dtype, f64x2), twice(ROUNDER_64), f64x2.add]);
  return [narrow(keep([rounded, v128.shuffle32(0, 2, 4, 6)]), dtype, keep)];
}

/** Converts between two types that float32 holds exactly, without the detour through float64. */
export function convertNarrow(address: Code, from: DType, to: DType, keep: Keep): readonly Code[] {
  const floats = keep(isFloat(from) ? [address, v128.load()] : [loadIntegers(address, from), f32x4.fromInt]);
  if (isFloat(to)) return [floats];
  const rounder = fourTimes(ROUNDER_32);
  return [narrow(keep([saturate(floats, to, f32x4), rounder, f32x4.add, rounder, integers.sub32]), to, keep)];
}

/** Stores four samples, or as many as the local `left` says: the bytes after a row may be another thread's. */
export function storeSamples(address: Code, packed: readonly Code[], dtype: DType, left: number): Code {
  const size = bytesOf(dtype);
  const perVector = 16 / size;
  const one = (i: number): Code => [
    address,
    packed[Math.floor(i / perVector)],
    v128.storeLane(size, i % perVector, i * size),
  ];
  const moreThan = (count: number): Code => [get(left), i32.small(count), i32.gt];
  const all = packed.map((vector, i) => [
    address,
    vector,
    size >= 4 ? v128.store(16 * i) : v128.storeLane(4 * size, 0),
  ]);
  return when(moreThan(3), all, [one(0), when(moreThan(1), one(1)), when(moreThan(2), one(2))]);
}

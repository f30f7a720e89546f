export const DTYPES = ['uint8', 'uint16', 'uint32', 'int8', 'int16', 'int32', 'float32', 'float64'] as const;

/** A sample type. */
export type DType = (typeof DTYPES)[number];
export type FloatType = 'float32' | 'float64';

export const ARRAY_OF = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

/** The typed array that holds samples of a type. */
export type Samples<D extends DType = DType> = (typeof ARRAY_OF)[D]['prototype'];

export const bytesOf = (dtype: DType): number => ARRAY_OF[dtype].BYTES_PER_ELEMENT;
export const isFloat = (dtype: DType): dtype is FloatType => dtype === 'float32' || dtype === 'float64';

/** The lowest and highest value of a type. */
export function rangeOf(dtype: DType): [number, number] {
  if (isFloat(dtype)) return [-Infinity, Infinity];
  const count = 2 ** (8 * bytesOf(dtype));
  return dtype.startsWith('u') ? [0, count - 1] : [-count / 2, count / 2 - 1];
}

/** The type of a computed image: float32, unless an input is float64. */
export const computedType = (...inputs: DType[]): FloatType => (inputs.includes('float64') ? 'float64' : 'float32');

/** The smallest float type that holds every value of these types exactly. */
export function exactFloat(...dtypes: DType[]): FloatType {
  return dtypes.every((dtype) => dtype === 'float32' || bytesOf(dtype) <= 2) ? 'float32' : 'float64';
}

/** Rounds to nearest, halves to the even neighbour. */
export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** A number as a sample of the type: integers are rounded and saturate, and NaN becomes 0. */
export function toSample(value: number, dtype: DType): number {
  if (isFloat(dtype)) return dtype === 'float32' ? Math.fround(value) : value;
  const [lowest, highest] = rangeOf(dtype);
  return Math.min(Math.max(roundHalfEven(value), lowest), highest) || 0;
}

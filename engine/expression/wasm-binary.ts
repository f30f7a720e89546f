/** The few pieces of the WebAssembly binary format that a one-function module needs. */

export type Code = number | readonly Code[];

export const [I32, F64, V128] = [0x7f, 0x7c, 0x7b];

function leb(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...leb(value >>> 7)];
}

function flatten(code: Code, bytes: number[] = []): number[] {
  if (typeof code === 'number') bytes.push(code);
  else for (const part of code) flatten(part, bytes);
  return bytes;
}

const list = (items: readonly Code[]): Code => [leb(items.length), items];
const sized = (code: Code): Code => list(flatten(code));
const name = (text: string): Code => list([...Buffer.from(text)]);
const simd = (opcode: number): Code => [0xfd, leb(opcode)];

export const get = (local: number): Code => [0x20, leb(local)];
export const set = (local: number): Code => [0x21, leb(local)];
export const call = (index: number): Code => [0x10, leb(index)];
export const when = (condition: Code, then: Code, otherwise: Code = []): Code => [
  condition,
  0x04,
  0x40,
  then,
  0x05,
  otherwise,
  0x0b,
];
export const doWhile = (body: Code, condition: Code): Code => [0x03, 0x40, body, condition, 0x0d, 0, 0x0b];

export const i32 = {
  /** From 0 to 63. */
  small: (value: number): Code => [0x41, value],
  add: 0x6a,
  sub: 0x6b,
  shl: 0x74,
  gt: 0x4a,
};

export const v128 = {
  const: (lanes: Float32Array | Float64Array): Code => [simd(0x0c), [...new Uint8Array(lanes.buffer)]],
  load: (offset = 0): Code => [simd(0x00), 0, offset],
  load16x4Signed: [simd(0x03), 0, 0],
  load16x4Unsigned: [simd(0x04), 0, 0],
  load32: [simd(0x5c), 0, 0],
  load64: (offset: number): Code => [simd(0x5d), 0, offset],
  loadSplat64: (offset: number): Code => [simd(0x0a), 0, leb(offset)],
  store: (offset = 0): Code => [simd(0x0b), 0, offset],
  /** Stores a lane of 1, 2, 4 or 8 bytes. */
  storeLane: (bytes: number, lane: number, offset = 0): Code => [simd(0x58 + Math.log2(bytes)), 0, offset, lane],
  /** Picks four of the eight 32-bit lanes of two vectors. */
  shuffle32: (...lanes: number[]): Code => [
    simd(0x0d),
    lanes.map((lane) => [0, 1, 2, 3].map((byte) => 4 * lane + byte)),
  ],
  not: simd(0x4d),
  and: simd(0x4e),
  or: simd(0x50),
  select: simd(0x52),
};

export const integers = {
  widen8: (signed: boolean): Code => simd(signed ? 0x87 : 0x89),
  widen16: (signed: boolean): Code => simd(signed ? 0xa7 : 0xa9),
  narrow16: (signed: boolean): Code => simd(signed ? 0x65 : 0x66),
  narrow32: (signed: boolean): Code => simd(signed ? 0x85 : 0x86),
  sub32: simd(0xb1),
};

export const f32x4 = {
  eq: simd(0x41),
  add: simd(0xe4),
  pmin: simd(0xea),
  pmax: simd(0xeb),
  fromInt: simd(0xfa),
  fromF64: simd(0x5e),
};

export const f64x2 = {
  splat: simd(0x14),
  extract: (lane: number): Code => [simd(0x21), lane],
  replace: (lane: number): Code => [simd(0x22), lane],
  eq: simd(0x47),
  ne: simd(0x48),
  lt: simd(0x49),
  gt: simd(0x4a),
  le: simd(0x4b),
  ge: simd(0x4c),
  ceil: simd(0x74),
  floor: simd(0x75),
  nearest: simd(0x94),
  abs: simd(0xec),
  neg: simd(0xed),
  sqrt: simd(0xef),
  add: simd(0xf0),
  sub: simd(0xf1),
  mul: simd(0xf2),
  div: simd(0xf3),
  min: simd(0xf4),
  max: simd(0xf5),
  pmin: simd(0xf6),
  pmax: simd(0xf7),
  fromF32: simd(0x5f),
  fromInt: (signed: boolean): Code => simd(signed ? 0xfe : 0xff),
};

export interface FunctionCode {
  /** Functions of `env` that take one or two float64 and give one. `call` counts them from 0. */
  readonly imports: readonly { name: string; arity: number }[];
  readonly params: readonly number[];
  readonly locals: readonly number[];
  readonly body: Code;
}

/** A module that works on the shared heap and exports one function, `run`. */
export function moduleOf({ imports, params, locals, body }: FunctionCode): Uint8Array {
  const section = (id: number, items: readonly Code[]): Code => [id, sized(list(items))];
  const signature = (from: readonly number[], to: readonly number[]): Code => [0x60, list(from), list(to)];
  const heap = [name('env'), name('memory'), 0x02, 0x03, 1, leb(65536)];
  return Uint8Array.from(
    flatten([
      [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(1, [signature(params, []), signature([F64], [F64]), signature([F64, F64], [F64])]),
      section(2, [heap, ...imports.map((entry) => [name('env'), name(entry.name), 0x00, entry.arity])]),
      section(3, [0]),
      section(7, [[name('run'), 0x00, leb(imports.length)]]),
      section(10, [sized([list(locals.map((type) => [1, type])), body, 0x0b])]),
    ]),
  );
}

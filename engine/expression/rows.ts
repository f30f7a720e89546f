import { Block, holding } from '../compute/block.js';
import { instantiate } from '../compute/simd.js';
import type { DType } from '../data/dtype.js';
import { parseExpression } from './parse.js';
import { type Program, toProgram } from './program.js';
import type { Expression } from './tree.js';
import { assemble, CALLED } from './wasm-program.js';

/**
 * A compiled loop over `count` samples in the heap. After the output's address come the inputs' addresses, then the
 * scalars. The output may be one of the inputs. Integer results are rounded and saturate, and NaN becomes 0.
 */
export type RowFunction = (output: number, count: number, ...inputsThenScalars: number[]) => void;

const MOST_COMPILED = 256;
const compiled = new Map<string, RowFunction>();
const keys = new WeakMap<Program, string>();
const parsed = new Map<string, Program>();

/** Compiles a program, or finds it compiled. Hold the result with `using` while it is called. */
export function loopOf(program: Program): RowFunction & Disposable {
  const key = keys.get(program) ?? JSON.stringify([program.inputs, program.scalars, program.output, program.steps]);
  if (compiled.size > MOST_COMPILED) compiled.clear();
  const run = compiled.get(key) ?? instantiate<{ run: RowFunction }>(assemble(program), CALLED).run;
  compiled.set(key, run);
  keys.set(program, key);
  const constants = Block.from('float64', program.constants);
  // Bound, not wrapped: it is called for every row, and spreading arguments would cost as much as a short row.
  const loop: RowFunction = run.bind(null, constants.address);
  return Object.assign(loop, { [Symbol.dispose]: () => constants.release() });
}

/** A SIMD loop for a kernel, written as an expression: `rowLoop('a * k', { a: 'uint16' }, 'float32', ['k'])`. */
export function rowLoop(
  source: string,
  inputs: Readonly<Record<string, DType>>,
  output: DType,
  scalars: readonly string[] = [],
): RowFunction & Disposable {
  const key = JSON.stringify([source, inputs, output, scalars]);
  const program =
    parsed.get(key) ?? toProgram(parseExpression(source), new Map(Object.entries(inputs)), scalars, output);
  parsed.set(key, program);
  return loopOf(program);
}

/** Converts samples from one type to another. */
export const conversion = (from: DType, to: DType): RowFunction & Disposable => rowLoop('a', { a: from }, to);

/** A block's samples in another type, for the caller to release. It is the block itself if the type is the same. */
export function converted<D extends DType>(block: Block, dtype: D): Block<D> {
  if (block.dtype === dtype) return block.retain() as Block<D>;
  const result = Block.of(dtype, block.width, block.height);
  convertInto(result, block);
  return result;
}

/** Fills `target` with the samples of a block of the same size. */
export function convertInto(target: Block, source: Block): void {
  using convert = conversion(source.dtype, target.dtype);
  convert(target.address, source.length, source.address);
}

/** The value of a numeric expression at each of `count` rows, with a column for each name in it. */
export function evaluate(
  expression: Expression,
  columns: ReadonlyMap<string, ArrayLike<number>>,
  count: number,
): Float64Array {
  using inputs = holding([...columns.values()].map((values) => Block.from('float64', values)));
  using loop = loopOf(
    toProgram(expression, new Map([...columns.keys()].map((name) => [name, 'float64'])), [], 'float64'),
  );
  using result = Block.of('float64', count);
  loop(result.address, count, ...inputs.map((input) => input.address));
  return new Float64Array(result.data);
}

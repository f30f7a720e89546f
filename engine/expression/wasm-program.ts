import { bytesOf, exactFloat } from '../data/dtype.js';
import type { Program, Step } from './program.js';
import { call, type Code, doWhile, F64, f64x2, get, I32, i32, moduleOf, set, V128, v128, when } from './wasm-binary.js';
import {
  convertNarrow,
  type Keep,
  loadQuad,
  packQuad,
  type Quad,
  roundPair,
  storeSamples,
  twice,
} from './wasm-samples.js';

/** What WebAssembly has no instruction for is called sample by sample. */
export const CALLED = {
  exp: Math.exp,
  log: Math.log,
  log2: Math.log2,
  log10: Math.log10,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  atan2: Math.atan2,
  '^': (base: number, power: number): number => (base === 1 ? 1 : base ** power),
  '%': (value: number, divisor: number): number => {
    const rest = value % divisor;
    return rest !== 0 && rest < 0 !== divisor < 0 ? rest + divisor : rest;
  },
};

const { add, sub, mul, div, neg, abs, sqrt, floor, ceil, nearest, min, max, lt, le, gt, ge, eq, ne } = f64x2;
const ARITHMETIC: Partial<Record<Step['op'], Code>> = {
  '+': add,
  '-': sub,
  '*': mul,
  '/': div,
  negate: neg,
  round: nearest,
  abs,
  sqrt,
  floor,
  ceil,
  min,
  max,
};
const COMPARING: Partial<Record<Step['op'], Code>> = { '<': lt, '<=': le, '>': gt, '>=': ge, '==': eq, '!=': ne };
const LOGIC: Partial<Record<Step['op'], Code>> = { and: v128.and, or: v128.or, not: v128.not };

/** Two lanes of a step's value. A condition stays a mask of bits until a number is wanted. */
interface Pair {
  readonly code: Code;
  readonly isMask?: boolean;
}

const asNumber = ({ code, isMask }: Pair): Code => (isMask ? [code, twice(1), v128.and] : code);
const asMask = ({ code, isMask }: Pair): Code => (isMask ? code : [code, abs, twice(0), gt]);

function operate(step: Step, args: readonly Pair[]): Pair {
  const numbers = args.map(asNumber);
  if (step.op === 'cast') return { code: roundPair(numbers[0], step.dtype) };
  if (step.op === '?') return { code: [numbers[1], numbers[2], asMask(args[0]), v128.select] };
  if (step.op === 'isnan') return { code: [numbers[0], numbers[0], ne], isMask: true };
  const [arithmetic, comparing, logic] = [ARITHMETIC[step.op], COMPARING[step.op], LOGIC[step.op]];
  if (arithmetic) return { code: [numbers, arithmetic] };
  if (comparing) return { code: [numbers, comparing], isMask: true };
  if (logic) return { code: [args.map(asMask), logic], isMask: true };
  const lane = (i: number): Code => [
    numbers.map((number) => [number, f64x2.extract(i)]),
    call(Object.keys(CALLED).indexOf(step.op)),
  ];
  return { code: [lane(0), f64x2.splat, lane(1), f64x2.replace(1)] };
}

/**
 * Compiles a program to one SIMD loop that keeps every intermediate value in registers, as float64. Its parameters
 * are the constants' address, the output's, the number of samples, the inputs' addresses and the scalars.
 */
export function assemble({ inputs, scalars, output, steps }: Program): Uint8Array {
  const params = [I32, I32, I32, ...inputs.map(() => I32), ...new Array<number>(scalars).fill(F64)];
  const [constants, target, left, firstInput, firstScalar] = [0, 1, 2, 3, 3 + inputs.length];
  const locals: number[] = [];
  const local = (type: number): number => params.length + locals.push(type) - 1;
  const [before, loop, after]: Code[][] = [[], [], []];
  const keepIn = (place: Code[], code: Code): number => {
    const index = local(V128);
    place.push(code, set(index));
    return index;
  };
  const keep: Keep = (code) => get(keepIn(loop, code));
  const done = local(I32);
  const address = (base: number, bytes: number): Code => [
    get(base),
    get(done),
    i32.small(Math.log2(bytes)),
    i32.shl,
    i32.add,
  ];
  const inputAddress = (index: number): Code => address(firstInput + index, bytesOf(inputs[index]));

  const values: (readonly Pair[])[] = [];
  const valueOf = (step: Step): readonly Pair[] => {
    if ('args' in step) {
      const halves = [0, 1].map((half) =>
        operate(
          step,
          step.args.map((arg) => values[arg][half]),
        ),
      );
      return halves.map(({ code, isMask }) => ({ code: keep(code), isMask }));
    }
    if (step.op === 'input')
      return loadQuad(inputAddress(step.index), inputs[step.index], keep).map((code) => ({ code: keep(code) }));
    const both =
      step.op === 'constant'
        ? [get(constants), v128.loadSplat64(8 * step.index)]
        : [get(firstScalar + step.index), f64x2.splat];
    if (step.op !== 'ramp') return new Array<Pair>(2).fill({ code: get(keepIn(before, both)) });
    const first = keepIn(before, [both, v128.const(Float64Array.of(0, 1)), add]);
    after.push(get(first), twice(4), add, set(first));
    return [{ code: get(first) }, { code: keep([get(first), twice(2), add]) }];
  };

  let packed: readonly Code[];
  if (steps.length === 1 && steps[0].op === 'input' && exactFloat(inputs[steps[0].index], output) === 'float32') {
    packed = convertNarrow(inputAddress(steps[0].index), inputs[steps[0].index], output, keep);
  } else {
    for (const step of steps) values.push(valueOf(step));
    packed = packQuad(values[steps.length - 1].map(asNumber) as unknown as Quad, output, keep);
  }
  const store = storeSamples(address(target, bytesOf(output)), packed, output, left);
  const advance = [get(done), i32.small(4), i32.add, set(done), get(left), i32.small(4), i32.sub, set(left)];
  const isLeft = [get(left), i32.small(0), i32.gt];
  const body = [before, when(isLeft, doWhile([loop, store, after, advance], isLeft))];
  const imports = Object.entries(CALLED).map(([name, { length }]) => ({ name, arity: length }));
  return moduleOf({ imports, params, locals, body });
}

import type { DType } from '../data/dtype.js';
import { type Expression, nodesOf, type Operator } from './tree.js';

/** One value of a program. Numbers in `args` are the indices of earlier steps. */
export type Step =
  | { readonly op: 'input'; readonly index: number }
  | { readonly op: 'scalar'; readonly index: number }
  /** A scalar that grows by one from sample to sample: the x coordinate. */
  | { readonly op: 'ramp'; readonly index: number }
  | { readonly op: 'constant'; readonly index: number }
  | { readonly op: 'cast'; readonly dtype: DType; readonly args: readonly number[] }
  | { readonly op: Exclude<Operator, 'clamp'>; readonly args: readonly number[] };

/** An expression as a list of steps over typed rows, whose last gives the result. This is what a back end compiles. */
export interface Program {
  readonly inputs: readonly DType[];
  readonly scalars: number;
  readonly output: DType;
  readonly steps: readonly Step[];
  /** Kept out of the steps, so that one compiled loop serves every value of a parameter. */
  readonly constants: readonly number[];
}

/** The name by which a coordinate is listed among the scalars. */
export const coordinateName = (axis: string): string => `@${axis}`;

/** `inputs` are the names that stand for rows; `scalars` those that stand for one number a call. */
export function toProgram(
  expression: Expression,
  inputs: ReadonlyMap<string, DType>,
  scalars: readonly string[],
  output: DType,
): Program {
  const steps: Step[] = [];
  const constants: number[] = [];
  const known = new Map<string, number>();
  const add = (step: Step): number => {
    const key = JSON.stringify(step);
    if (!known.has(key)) known.set(key, steps.push(step) - 1);
    return known.get(key) as number;
  };
  const scalar = (op: 'scalar' | 'ramp', name: string): number => {
    if (!scalars.includes(name)) throw new Error(`the name "${name}" stands for nothing`);
    return add({ op, index: scalars.indexOf(name) });
  };
  const lower = (node: Expression, args: number[]): number => {
    switch (node.op) {
      case 'text':
        throw new Error('text must be replaced by numbers before it is compiled');
      case 'number':
        return add({ op: 'constant', index: constants.push(node.value) - 1 });
      case 'name':
        if (!inputs.has(node.name)) return scalar('scalar', node.name);
        return add({ op: 'input', index: [...inputs.keys()].indexOf(node.name) });
      case 'coordinate':
        return scalar(node.axis === 'x' ? 'ramp' : 'scalar', coordinateName(node.axis));
      case 'cast':
        return add({ op: 'cast', dtype: node.dtype, args });
      case 'clamp':
        return add({ op: 'min', args: [add({ op: 'max', args: args.slice(0, 2) }), args[2]] });
      case 'min':
      case 'max':
        return args.reduce((left, right) => add({ op: node.op as 'min' | 'max', args: [left, right] }));
      default: {
        const isSquare = node.op === '^' && node.args[1].op === 'number' && node.args[1].value === 2;
        return add(isSquare ? { op: '*', args: [args[0], args[0]] } : { op: node.op, args });
      }
    }
  };
  const stepOf = new Map<Expression, number>();
  for (const node of nodesOf(expression)) {
    stepOf.set(node, lower(node, 'args' in node ? node.args.map((arg) => stepOf.get(arg) as number) : []));
  }
  return { inputs: [...inputs.values()], scalars: scalars.length, output, steps, constants };
}

import { Block } from '../compute/block.js';
import type { Program, Step } from '../expression/program.js';
import { loopOf } from '../expression/rows.js';
import { bounded } from './arithmetic.js';
import type { Shader } from './device.js';
import type { ChainOffer } from './offer.js';
import { loaded, stored, type Task } from './task.js';

/** The scalars of a chain start with the coordinates `t c z y x`. */
const Y = 3;

type Operation = Exclude<Extract<Step, { args: unknown }>['op'], 'cast'>;

const call =
  (name: string) =>
  (...args: string[]): string =>
    `${name}(${args.join(', ')})`;

const CODE: Record<Operation, (...args: string[]) => string> = {
  '+': call('add'),
  '-': call('subtract'),
  '*': call('multiply'),
  '/': call('divide'),
  '%': call('modulo'),
  '^': call('power'),
  '?': call('choose'),
  '<': call('less'),
  '>': (a, b) => `less(${b}, ${a})`,
  '<=': (a, b) => `not(less(${b}, ${a}))`,
  '>=': (a, b) => `not(less(${a}, ${b}))`,
  '==': call('equal'),
  '!=': (a, b) => `not(equal(${a}, ${b}))`,
  negate: call('negate'),
  not: call('not'),
  and: call('and'),
  or: call('or'),
  abs: call('abs'),
  sqrt: call('sqrt'),
  exp: call('exp'),
  log: call('log'),
  log2: call('log2'),
  log10: call('log10'),
  sin: call('sin'),
  cos: call('cos'),
  tan: call('tan'),
  atan2: call('atan2'),
  floor: call('floor'),
  ceil: call('ceil'),
  round: call('round'),
  min: call('min'),
  max: call('max'),
  isnan: call('isnan'),
};

interface Plan {
  readonly shader: Shader;
  /** The steps with one value for all pixels that the shader needs. The CPU computes them. */
  readonly uniforms: readonly number[];
}

/** The shader holds no number, name or other text of the user's: only the steps' order and their operations. */
function planOf({ steps, inputs, output }: Program): Plan {
  const varies: boolean[] = [];
  const uniforms: number[] = [];
  const uniform = (step: number, part: number): string => {
    const at = 6 * (uniforms.includes(step) ? uniforms.indexOf(step) : uniforms.push(step) - 1) + 2 * part;
    return `pair(numbers[${at}], numbers[${at + 1}])`;
  };
  const valueOf = (step: number): string => (varies[step] ? `v${step}` : uniform(step, 0));
  const codeOf = (step: Step): string | undefined => {
    if (step.op === 'input') return loaded(`planes[${step.index}][this.thread.y][this.thread.x]`, inputs[step.index]);
    if (step.op === 'ramp') return 'whole(left + this.thread.x)';
    if (step.op === 'scalar' && step.index === Y) return 'whole(top + this.thread.y)';
    if (!('args' in step) || !step.args.some((arg) => varies[arg])) return undefined;
    if (step.op === 'cast') return stored(valueOf(step.args[0]), step.dtype);
    const [a, b] = step.args;
    const operate = CODE[step.op];
    // A level is taken off in two parts, or its rounding would swamp the small differences from it.
    if ((step.op === '+' || step.op === '-') && !varies[b])
      return operate(operate(valueOf(a), uniform(b, 1)), uniform(b, 2));
    return operate(...step.args.map(valueOf));
  };
  const lines = steps.flatMap((step, index) => {
    const code = codeOf(step);
    varies.push(code !== undefined);
    return code === undefined ? [] : `const v${index} = ${code};`;
  });
  const body = [...lines, `return result(${stored(valueOf(steps.length - 1), output)});`].join('\n');
  return { shader: { params: { planes: 'Input', numbers: 'Array', top: 'Float', left: 'Float' }, body }, uniforms };
}

/** The value of a step that depends on no pixel. */
function uniformValue(program: Program, last: number, scalars: readonly number[]): number {
  const steps = program.steps
    .slice(0, last + 1)
    .map((step): Step => (step.op === 'input' ? { op: 'scalar', index: 0 } : step));
  using loop = loopOf({ ...program, inputs: [], output: 'float64', steps });
  using value = Block.of('float64', 1);
  loop(value.address, 1, ...scalars);
  return value.data[0];
}

export function chainTask({ program, inputs, output, region }: ChainOffer): Task {
  const { shader, uniforms } = planOf(program);
  const { t, c, z } = region;
  const sources = inputs.slice(0, program.inputs.length);
  const levels = inputs.slice(program.inputs.length).map((block) => block.data[0]);
  const numbers = uniforms.flatMap((index) => {
    const step = program.steps[index];
    const value =
      step.op === 'constant' ? program.constants[step.index] : uniformValue(program, index, [t, c, z, 0, 0, ...levels]);
    return [value, Math.fround(value), value - Math.fround(value)].flatMap(bounded);
  });
  const loop = loopOf(program);
  return {
    sources,
    areaFor: (tile) => tile,
    passesFor: ({ y, x, height, width }, planes) => [
      { shader, width, height, args: [planes, Float32Array.from([...numbers, 0]), region.y + y, region.x + x] },
    ],
    mend(y, x, count) {
      const addresses = sources.map((block) => block.at(y, x));
      loop(output.at(y, x), count, ...addresses, t, c, z, region.y + y, region.x + x, ...levels);
    },
    [Symbol.dispose]: () => loop[Symbol.dispose](),
  };
}

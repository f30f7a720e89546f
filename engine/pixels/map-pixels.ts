import { defineKernel, withGpu } from '../compute/kernel.js';
import { AXES, type Description, reshaped, type Shape } from '../data/description.js';
import { computedType, type DType } from '../data/dtype.js';
import { type Formula, type Image, planeByPlane, type Region } from '../data/image.js';
import { parseExpression } from '../expression/parse.js';
import { coordinateName, type Program, toProgram } from '../expression/program.js';
import { loopOf } from '../expression/rows.js';
import { constant, type Expression, namesIn, nodesOf, rewrite } from '../expression/tree.js';
import { mapRegions, type RegionArgs } from './map-regions.js';
import { commonShape, repeatedTo } from './repeat.js';

/** Beyond this a fused loop gains nothing: its values no longer fit the registers. */
const MOST_FUSED_STEPS = 128;

interface Chain {
  readonly program: Program;
  readonly region: Region;
  readonly rowByRow: boolean;
  readonly nodes: Formula['nodes'];
}

const evaluateRegion = defineKernel(
  import.meta.url,
  'evaluateRegion',
  ({ inputs, output, program, region, rowByRow }: RegionArgs<Chain>) => {
    using loop = loopOf(program);
    const { t, c, z, y, x } = region;
    const rows = inputs.slice(0, program.inputs.length);
    const levels = inputs.slice(program.inputs.length).map((block) => block.data[0]);
    for (let row = 0; row < (rowByRow ? output.height : 1); row++) {
      const addresses = rows.map((block) => block.at(row));
      loop(output.at(row), rowByRow ? output.width : output.length, ...addresses, t, c, z, y + row, x, ...levels);
    }
  },
);

const evaluateChain = withGpu(evaluateRegion, (args) => ({ kind: 'chain', ...args }));

const sameShape = (a: Shape, b: Shape): boolean => AXES.every((axis) => a[axis] === b[axis]);

/** Binds the names of an expression, taking in the formulas of inputs that are per-pixel results themselves. */
function fuse(expression: Expression, operands: Readonly<Record<string, Image | number>>, shape: Shape): Formula {
  const names = new Map<Image, string>();
  const nodes = new Set<string>();
  const nameFor = (image: Image): Expression => {
    if (!names.has(image)) names.set(image, `i${names.size}`);
    return { op: 'name', name: names.get(image) as string };
  };
  const bind = (name: string): Expression => {
    const operand = operands[name] as Image | number | undefined;
    if (operand === undefined) return { op: 'coordinate', axis: name as keyof Shape };
    if (typeof operand === 'number') return constant(operand);
    const { formula, description } = operand;
    if (!formula || !sameShape(description.shape, shape) || nodesOf(formula.expression).length > MOST_FUSED_STEPS) {
      return nameFor(operand);
    }
    for (const id of formula.nodes) nodes.add(id);
    const inner = rewrite(formula.expression, (node) =>
      node.op === 'name' ? nameFor(formula.inputs.get(node.name) as Image) : node,
    );
    return { op: 'cast', dtype: description.dtype, args: [inner] };
  };
  const bound = new Map(namesIn(expression).map((name) => [name, bind(name)]));
  return {
    expression: rewrite(expression, (node) => (node.op === 'name' ? bound.get(node.name) : node)),
    inputs: new Map([...names].map(([image, name]) => [name, image])),
    nodes: [...nodes],
  };
}

/**
 * An expression at each pixel, in float64. Its names are the operands, or else the coordinates `t c z y x`. Axes of
 * length 1 are repeated; calibration and channel names are the first image's. A chain of these is one pass over memory.
 */
export function mapPixels(
  source: string | Expression,
  operands: Readonly<Record<string, Image | number>>,
  result: { dtype?: DType; kind?: Description['kind'] } = {},
): Image {
  const images = Object.entries(operands).filter((entry): entry is [string, Image] => typeof entry[1] !== 'number');
  const descriptions = images.map(([, image]) => image.description);
  const shape = commonShape(Object.fromEntries(images));
  const { dtype = computedType(...descriptions.map((each) => each.dtype)), kind = 'intensity' } = result;
  const { channels } = descriptions.find((each) => each.shape.c === shape.c) as Description;
  const description = { ...reshaped(descriptions[0], shape), channels, dtype, kind };

  const expression = typeof source === 'string' ? parseExpression(source, [...Object.keys(operands), ...AXES]) : source;
  const formula = fuse(expression, operands, shape);
  // An input with one value a plane, such as a volume's percentile, goes to the loop as a scalar.
  const isLevel = ([, image]: [string, Image]): boolean => image.description.shape.y * image.description.shape.x === 1;
  const rows = [...formula.inputs]
    .filter((input) => !isLevel(input))
    .map(([name, image]) => ({ name, image: repeatedTo(shape, image, name) }));
  const levels = [...formula.inputs]
    .filter(isLevel)
    .map(([name, image]) => ({ name, image: repeatedTo({ ...shape, y: 1, x: 1 }, image, name) }));
  const scalars = [...AXES.map(coordinateName), ...levels.map(({ name }) => name)];
  const program = toProgram(
    formula.expression,
    new Map(rows.map(({ name, image }) => [name, image.description.dtype])),
    scalars,
    dtype,
  );
  const rowByRow = nodesOf(formula.expression).some(
    (node) => node.op === 'coordinate' && (node.axis === 'y' || node.axis === 'x'),
  );
  const reading =
    images.find(([, image]) => sameShape(image.description.shape, shape))?.[1].reading ?? planeByPlane(shape);

  const image = mapRegions(description, reading, evaluateChain, (region) => ({
    reads: [
      ...rows.map((input) => [input.image, region] as const),
      ...levels.map((input) => [input.image, { ...region, y: 0, x: 0, height: 1, width: 1 }] as const),
    ],
    params: { program, region, rowByRow, nodes: formula.nodes },
  }));
  return { ...image, formula };
}

/** The same values in another sample type, rounded and saturated. */
export function withType(image: Image, dtype: DType): Image {
  return image.description.dtype === dtype ? image : mapPixels('a', { a: image }, { dtype });
}

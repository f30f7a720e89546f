/* Just enough of ONNX's protocol buffers to write small networks for tests. */

function varint(value: number): Buffer {
  const bytes: number[] = [];
  for (; value > 127; value >>>= 7) bytes.push((value & 127) | 128);
  return Buffer.from([...bytes, value]);
}

const whole = (field: number, value: number) => Buffer.concat([varint(field << 3), varint(value)]);

function nested(field: number, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([varint((field << 3) | 2), varint(body.length), body]);
}

type Dims = (number | string)[];

function floats(field: number, name: string, dims?: Dims): Buffer {
  const lengths = dims?.map((dim) => nested(1, typeof dim === 'number' ? whole(1, dim) : nested(2, dim)));
  return nested(field, nested(1, name), nested(2, nested(1, whole(1, 1), lengths ? nested(2, ...lengths) : '')));
}

function constant(name: string, dims: number[], values: number[]): Buffer {
  const data = Buffer.from(Float32Array.from(values).buffer);
  return nested(5, ...dims.map((dim) => whole(1, dim)), whole(2, 1), nested(8, name), nested(9, data));
}

function operation(type: string, inputs: string[], output: string, lists: Record<string, number[]> = {}): Buffer {
  const attributes = Object.entries(lists).map(([name, values]) =>
    nested(5, nested(1, name), ...values.map((value) => whole(8, value)), whole(20, 7)),
  );
  return nested(1, ...inputs.map((input) => nested(1, input)), nested(2, output), nested(4, type), ...attributes);
}

const model = (...graph: Buffer[]) =>
  Buffer.concat([whole(1, 8), nested(7, nested(2, 'test'), ...graph), nested(8, whole(2, 13))]);

/** A model that gives back its input. */
export const echoModel = (dims: Dims) =>
  model(operation('Identity', ['x'], 'y'), floats(11, 'x', dims), floats(12, 'y', dims));

/**
 * A network in StarDist's form. Its probability is the mean of the channels over a box of `window` pixels, with 0
 * beyond the input, at every `grid`th pixel along Y and X. Ray k is `radius + k * spread` long everywhere.
 */
export function starModel({
  space = ['y', 'x'] as Dims,
  channels = 1,
  channelsLast = true,
  rays = 16,
  grid = 1,
  window = 1,
  radius = 4,
  spread = 0,
} = {}): Buffer {
  const axes = space.map((_, axis) => axis + 1);
  const inPlane = (value: number, otherwise: number) =>
    axes.map((axis) => (axis >= axes.length - 1 ? value : otherwise));
  const convolution = { strides: inPlane(grid, 1), pads: [...inPlane(window >> 1, 0), ...inPlane(window >> 1, 0)] };
  const taps = channels * window ** 2;
  const move = (from: string, to: string, perm: number[]) =>
    channelsLast ? operation('Transpose', [from], to, { perm }) : operation('Identity', [from], to);
  const dims = (count: number, lengths: Dims) => (channelsLast ? ['n', ...lengths, count] : ['n', count, ...lengths]);
  const free = axes.map((axis) => `m${axis}`);
  return model(
    move('input', 'x', [0, axes.length + 1, ...axes]),
    operation('Conv', ['x', 'box'], 'p', convolution),
    operation('Conv', ['x', 'zeros', 'lengths'], 'd', convolution),
    move('p', 'second', [0, ...axes.map((axis) => axis + 1), 1]),
    move('d', 'first', [0, ...axes.map((axis) => axis + 1), 1]),
    constant('box', [1, channels, ...inPlane(window, 1)], Array(taps).fill(1 / taps)),
    constant('zeros', [rays, channels, ...inPlane(window, 1)], Array(rays * taps).fill(0)),
    constant(
      'lengths',
      [rays],
      Array.from({ length: rays }, (_, k) => radius + k * spread),
    ),
    floats(11, 'input', dims(channels, space)),
    floats(12, 'first', dims(rays, free)),
    floats(12, 'second', dims(1, free)),
  );
}

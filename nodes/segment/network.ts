import { readFile } from 'node:fs/promises';
import type { InferenceSession } from 'onnxruntime-web';
import { defineKernel } from '../../engine/compute/kernel.js';
import { errorCode, fileError, messageOf, ScopeflowError } from '../../engine/errors.js';
import { allowed } from '../../engine/files/confine.js';
import type { Triple } from '../../engine/math/spread.js';
import type { Per } from '../../engine/pixels/parts.js';
import type { ModelFile } from './model-files.js';
import { leastRays } from './stars.js';

/** Inputs are extended to multiples of these along z, y and x, which a U-Net's pooling divides. */
export const MULTIPLES: Triple = [8, 32, 32];

/** How a network takes its input. */
interface Intake {
  readonly file: ModelFile;
  readonly per: Per;
  readonly channels: number;
  readonly channelsLast: boolean;
  /** The lengths along z, y and x that the input must have; 0 where any will do. */
  readonly fixed: Triple;
}

/** A StarDist network. */
export interface Network extends Intake {
  readonly rays: number;
  readonly grid: Triple;
}

/** One of a network's outputs. */
export interface Answer {
  readonly data: Float32Array;
  readonly channels: number;
  readonly lengths: Triple;
  readonly dims: readonly number[];
}

const WANTED =
  'a StarDist model has one float32 input, [batch, (z,) y, x, 1 or 3] or [batch, channels, (z,) y, x], and two ' +
  'float32 outputs in the same order, with 1 channel and with one for each ray';

/** Each thread keeps its latest model, so a batch loads it once a thread. */
let loaded: { key: string; session: InferenceSession } | undefined;

/** The package is large and few need it, so it is not installed with scopeflow. */
const loadRuntime = (): Promise<typeof import('onnxruntime-web')> =>
  import('onnxruntime-web').catch((cause: unknown) => {
    if (errorCode(cause) !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new ScopeflowError(
      'running a model needs the package "onnxruntime-web" (145 MB); add it beside scopeflow with "npm install onnxruntime-web", and with --global if scopeflow was installed so',
      { cause },
    );
  });

async function sessionFor({ path, stamp }: ModelFile): Promise<InferenceSession> {
  if (loaded?.key === path + stamp) return loaded.session;
  const { env, InferenceSession } = await loadRuntime();
  // Tiles are spread over the engine's threads already.
  env.wasm.numThreads = 1;
  env.logLevel = 'fatal';
  await loaded?.session.release();
  loaded = undefined;
  // Given a path in place of bytes, the runtime might take it for an address to fetch.
  const bytes = await readFile(allowed(path)).catch((error: unknown) => {
    throw fileError(error, 'read', path);
  });
  try {
    loaded = { key: path + stamp, session: await InferenceSession.create(bytes, { logSeverityLevel: 4 }) };
    return loaded.session;
  } catch (error) {
    throw new ScopeflowError(`cannot load the model (${causeOf(error)}); export it again as a single ONNX file`, {
      file: path,
    });
  }
}

const causeOf = (error: unknown): string =>
  messageOf(error)
    .replace(/^.*ERROR_MESSAGE: /s, '')
    .split('\n')[0]
    .replace(/\.$/, '');

/** Runs the network on samples in its own order of axes. The output with the fewest channels comes first. */
export async function infer(network: Intake, samples: Float32Array, lengths: Triple): Promise<Answer[]> {
  const { file, per, channels, channelsLast } = network;
  const [session, { Tensor }] = await Promise.all([sessionFor(file), loadRuntime()]);
  const space = lengths.slice(per === 'volume' ? 0 : 1);
  const shape = channelsLast ? [1, ...space, channels] : [1, channels, ...space];
  const outputs = await session
    .run({ [session.inputNames[0]]: new Tensor('float32', samples, shape) }, { logSeverityLevel: 4 })
    .catch((error: unknown) => {
      const remedy = 'if memory ran out, lower tile; else check that it takes inputs of this size';
      throw new ScopeflowError(`the model failed on an input of [${shape.join(', ')}] (${causeOf(error)}); ${remedy}`, {
        file: file.path,
      });
    });
  const answers = Object.values(outputs).map(({ data, dims }): Answer => {
    const [x, y, z = 1] = (channelsLast ? dims.slice(1, -1) : dims.slice(2)).reverse();
    return { data: data as Float32Array, dims, channels: dims[channelsLast ? dims.length - 1 : 1], lengths: [z, y, x] };
  });
  return answers.sort((a, b) => a.channels - b.channels);
}

type Value = InferenceSession.ValueMetadata;

const shown = (values: readonly Value[]): string =>
  values.map((value) => (value.isTensor ? `${value.type} [${value.shape.join(', ')}]` : 'no tensor')).join(' and ') ||
  'nothing';

const isFloats = (value: Value): value is InferenceSession.TensorValueMetadata =>
  value.isTensor && value.type === 'float32';

function intakeOf(file: ModelFile, { inputMetadata: inputs, outputMetadata: outputs }: InferenceSession): Intake {
  const lengths =
    inputs.length === 1 && isFloats(inputs[0])
      ? inputs[0].shape.map((n) => (typeof n === 'number' ? Math.max(n, 0) : 0))
      : [];
  if (![4, 5].includes(lengths.length) || lengths[0] > 1 || outputs.length !== 2 || !outputs.every(isFloats)) {
    throw new ScopeflowError(`the model takes ${shown(inputs)} and gives ${shown(outputs)}, but ${WANTED}`, {
      file: file.path,
    });
  }
  const channelsLast = [1, 3].includes(lengths[lengths.length - 1]);
  const channels = lengths[channelsLast ? lengths.length - 1 : 1] || 1;
  const [x, y, z = 1] = (channelsLast ? lengths.slice(1, -1) : lengths.slice(2)).reverse();
  return { file, per: lengths.length === 5 ? 'volume' : 'plane', channels, channelsLast, fixed: [z, y, x] };
}

/** Loads a model and tries it on a blank input, since exporters often leave the lengths of outputs unnamed. */
export const inspectModel = defineKernel(
  import.meta.url,
  'inspectModel',
  async ({ file }: { file: ModelFile }): Promise<Network> => {
    const session = await sessionFor(file);
    const intake = intakeOf(file, session);
    const [z, y, x] = intake.fixed.map((length, axis) => length || 2 * MULTIPLES[axis]);
    const answers = await infer(intake, new Float32Array(z * y * x * intake.channels), [z, y, x]);
    const [probability, distances] = answers;
    const grid: Triple = [z / probability.lengths[0], y / probability.lengths[1], x / probability.lengths[2]];
    const fits =
      answers.every(({ dims }) => dims.length === (intake.per === 'volume' ? 5 : 4) && dims[0] === 1) &&
      probability.channels === 1 &&
      distances.channels >= leastRays(intake.per) &&
      probability.lengths.join() === distances.lengths.join() &&
      grid.every((step, axis) => Number.isInteger(step) && MULTIPLES[axis] % step === 0);
    if (fits) return { ...intake, rays: distances.channels, grid };
    const found = answers.map(({ dims }) => `[${dims.join(', ')}]`).join(' and ');
    throw new ScopeflowError(
      `the model takes ${shown(session.inputMetadata)} and for ${y} × ${x} pixels gives ${found}, but ${WANTED}, ` +
        'both smaller than the input by the same power of 2',
      { file: file.path },
    );
  },
  { slow: true },
);

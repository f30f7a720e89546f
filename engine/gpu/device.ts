import { ScopeflowError } from '../errors.js';
import { nativeFunctionsFor } from './natives.js';

/** A kernel for GPU.js. Its body is JavaScript of our own making, which may call the functions of `ARITHMETIC`. */
export interface Shader {
  /** An `Input` is an upload or the previous pass's result; an `Array` is a list of numbers. */
  readonly params: Readonly<Record<string, 'Input' | 'Array' | 'Integer' | 'Float'>>;
  readonly body: string;
}

/** Samples to upload, with their lengths along X, Y and Z. */
export interface Upload {
  readonly samples: Float32Array;
  readonly size: readonly [number, number, number];
}

/** A shader over a rectangle. `PREVIOUS` among its arguments is the result of the pass before. */
export interface Pass {
  readonly shader: Shader;
  readonly width: number;
  readonly height: number;
  readonly args: readonly (number | Float32Array | Upload | typeof PREVIOUS)[];
}

export const PREVIOUS = null;

/** What is used of GPU.js's WebGPU mode, which its declarations leave out. */
interface Resident {
  toArray(): Promise<Float32Array[]>;
  delete(): void;
}
interface Compiled {
  build(...args: unknown[]): Promise<void>;
  setOutput(size: number[]): void;
  run(...args: unknown[]): Promise<Resident>;
}
interface Library {
  GPU: new (settings: object) => { createKernel(source: string, settings: object): { kernel: Compiled } };
  WebGPUContext: { acquire(): Promise<unknown> };
  input(samples: Float32Array, size: readonly number[]): unknown;
}

/** GPU.js runs a rectangle in groups of this many pixels each way. */
const GROUP_EDGE = 8;

/** Kept for good: its adapters and devices must not outlive it. */
let implementation: GPU | undefined;

/** One GPU, and the shaders that have been compiled for it. */
export class Device {
  readonly #kernels = new Map<string, Promise<Compiled>>();
  readonly #library: Library;
  readonly #gpu: InstanceType<Library['GPU']>;
  readonly #context: { device: GPUDevice; isLost: boolean };
  /** The most samples in one buffer, and the longest edge of a pass. */
  readonly limits: { readonly samples: number; readonly edge: number };

  private constructor(device: GPUDevice, library: Library) {
    // GPU.js would look for the device in a global `navigator`, which is not ours to change in a user's program.
    Object.defineProperty(library.WebGPUContext, 'isSupported', { value: true });
    this.#library = library;
    this.#gpu = new library.GPU({ mode: 'webgpu' });
    const { maxStorageBufferBindingSize, maxBufferSize, maxComputeWorkgroupsPerDimension } = device.limits;
    const samples = Math.min(maxStorageBufferBindingSize, maxBufferSize) / 4;
    this.limits = { samples, edge: GROUP_EDGE * maxComputeWorkgroupsPerDimension };
    this.#context = { device, isLost: false };
    void device.lost.then(() => (this.#context.isLost = true));
  }

  static async open(): Promise<Device> {
    const library = (await import('gpu.js')).default as unknown as Library;
    const { create } = await import('webgpu');
    implementation ??= create([]);
    const adapter = await implementation.requestAdapter({ powerPreference: 'high-performance' });
    if (!adapter) throw new ScopeflowError('the GPU adapter has gone; check the graphics driver');
    return new Device(await adapter.requestDevice(), library);
  }

  get compiled(): number {
    return this.#kernels.size;
  }

  /** Gives the rows of the last pass. The results of the others stay on the GPU. */
  async run(passes: readonly Pass[]): Promise<Float32Array[]> {
    const results: Resident[] = [];
    try {
      for (const { shader, width, height, args } of passes) {
        const values = args.map((arg) =>
          arg === PREVIOUS
            ? results.at(-1)
            : typeof arg === 'object' && 'size' in arg
              ? this.#library.input(arg.samples, arg.size)
              : arg,
        );
        const kernel = await this.#kernelFor(shader, values);
        kernel.setOutput([width, height]);
        results.push(await this.#checked(() => kernel.run(...values)));
      }
      return await this.#checked(() => (results.at(-1) as Resident).toArray());
    } catch (error) {
      throw this.#context.isLost ? new ScopeflowError('the device no longer answers') : error;
    } finally {
      for (const result of results) result.delete();
    }
  }

  close(): void {
    this.#context.device.destroy();
  }

  /** WebGPU reports a fault only if asked, and would otherwise give zeros. */
  async #checked<T>(submit: () => Promise<T>): Promise<T> {
    const { device } = this.#context;
    const filters = ['validation', 'out-of-memory', 'internal'] as const;
    for (const filter of filters) device.pushErrorScope(filter);
    const submitted = (async (): Promise<T> => submit())();
    const [result, ...faults] = await Promise.all([submitted, ...filters.map(() => device.popErrorScope())]);
    const fault = faults.find(Boolean);
    if (fault) throw new ScopeflowError(fault.message);
    return result;
  }

  #kernelFor({ params, body }: Shader, values: readonly unknown[]): Promise<Compiled> {
    const source = `function (${Object.keys(params).join(', ')}) {\n${body}\n}`;
    let built = this.#kernels.get(source);
    if (built) return built;
    const { kernel } = this.#gpu.createKernel(source, {
      argumentTypes: Object.values(params),
      nativeFunctions: nativeFunctionsFor(body),
      returnType: 'Number',
      output: [1, 1],
      dynamicOutput: true,
      dynamicArguments: true,
      pipeline: true,
      immutable: true,
      loopMaxIterations: 2 ** 30,
    });
    this.#library.WebGPUContext.acquire = (): Promise<unknown> => Promise.resolve(this.#context);
    built = kernel.build(...values).then(() => kernel);
    this.#kernels.set(source, built);
    return built;
  }
}

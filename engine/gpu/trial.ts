/** The first run compiles the shader, and is not counted. */
const GPU_RUNS = 4;

/** The GPU must be clearly faster: feeding it takes the main thread away from reading and writing. */
const LEAD = 1.2;

/** Decides from timed calls whether one kind of work is faster on the GPU than on all the threads. */
export class Trial {
  readonly #cpu = { ms: 0, pixels: 0 };
  readonly #gpu = { ms: 0, pixels: 0, runs: 0 };
  #isTrying = false;
  #isGpuFaster?: boolean;

  constructor(private readonly threads: number) {}

  /** The time that the threads have spent on it. */
  get cpuMs(): number {
    return this.#cpu.ms;
  }

  /** Whether the next call goes to the GPU. Until the verdict it gets one at a time, so that none is timed waiting. */
  admit(): boolean {
    if (this.#isGpuFaster !== undefined) return this.#isGpuFaster;
    if (this.#isTrying) return false;
    return (this.#isTrying = true);
  }

  noteCpu(ms: number, pixels: number): void {
    this.#cpu.ms += ms;
    this.#cpu.pixels += pixels;
  }

  /** `pixels` is 0 for a call that the GPU had to leave to the CPU. */
  noteGpu(ms: number, pixels: number): void {
    const [cpu, gpu] = [this.#cpu, this.#gpu];
    this.#isTrying = false;
    if (gpu.runs++ === 0 || this.#isGpuFaster !== undefined) return;
    gpu.ms += ms;
    gpu.pixels += pixels;
    if (gpu.runs === GPU_RUNS) this.#isGpuFaster = (LEAD * gpu.ms) / gpu.pixels < cpu.ms / cpu.pixels / this.threads;
  }
}

import { afterAll, beforeAll, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Resources, Work } from '../../../engine/compute/work.js';
import { type DType, isFloat, rangeOf } from '../../../engine/data/dtype.js';
import type { Image } from '../../../engine/data/image.js';
import { Accelerator, openBackend } from '../../../engine/gpu/accelerator.js';
import type { GpuBackend } from '../../../engine/gpu/backend.js';
import type { Device } from '../../../engine/gpu/device.js';
import { binned } from '../../../engine/pixels/bin.js';
import { convolvedRows } from '../../../engine/pixels/convolve-rows.js';
import { gaussianBlurred } from '../../../engine/pixels/convolve.js';
import { mapPixels } from '../../../engine/pixels/map-pixels.js';
import { samplesOf } from '../../../engine/pixels/memory.js';
import { describeWithGpu } from '../../support/gpu.js';
import { pixelsOf } from '../../support/graphs.js';
import { image } from '../../support/images.js';

const ODDITIES = [NaN, NaN, Infinity, -Infinity, 0, -0, 1e-42, 1e-25, 3e38, 0.5, 2.5, 2 ** 24, 0.1];
const TYPES = ['uint8', 'uint16', 'int16', 'int32', 'uint32', 'float32'] as const;

function noise(shape: object, dtype: DType, seed: number, oddShare = 0.1): Image {
  let state = seed >>> 0;
  const next = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const [lowest, highest] = rangeOf(dtype);
  return image(shape, dtype, () => {
    const isOdd = next() < oddShare;
    if (isFloat(dtype)) return isOdd ? ODDITIES[Math.floor(next() * ODDITIES.length)] : 25 * next() - 5;
    return Math.floor(isOdd ? lowest + next() * (highest - lowest + 1) : next() * 40);
  });
}

/** Whole numbers must be equal, and floats agree to 2⁻¹⁸ of their own size or of `scale`. */
function expectAlike(gpu: number[], cpu: number[], dtype: DType, scale = 0) {
  const allowed = (value: number) => (isFloat(dtype) ? 2 ** -18 * Math.max(Math.abs(value), scale) : 0);
  const agrees = (a: number, b: number) => (Number.isFinite(b) ? Math.abs(a - b) <= allowed(b) : Object.is(a, b));
  expect(gpu).toHaveLength(cpu.length);
  expect(cpu.flatMap((value, i) => (agrees(gpu[i], value) ? [] : { i, cpu: value, gpu: gpu[i] })).slice(0, 3)).toEqual(
    [],
  );
}

describeWithGpu('the shaders', () => {
  let device: Device;
  let open: () => Promise<Device>;
  let backendOn: (device: Device, limits?: Device['limits']) => GpuBackend;
  beforeAll(async () => {
    const { GpuBackend } = await import('../../../engine/gpu/backend.js');
    const { Device } = await import('../../../engine/gpu/device.js');
    open = () => Device.open();
    backendOn = (chosen, limits) => new GpuBackend(chosen, limits);
    device = await open();
  });
  afterAll(() => device.close());

  /** `share` is the part of the pixels that came from a shader. */
  async function onGpu(result: Image, backend = backendOn(device)) {
    const warnings: string[] = [];
    const lent = { compute: backend.compute.bind(backend), close() {} };
    const accelerator = new Accelerator(
      'on',
      2,
      (line) => warnings.push(line),
      async () => lent,
    );
    using resources = new Resources(2, 2e9, () => {}, undefined, accelerator);
    const pixels = Array.from(await samplesOf(result, new Work(resources, new AbortController().signal)));
    return { pixels, warnings, share: backend.done.pixels / pixels.length, tiles: backend.done.tiles };
  }

  async function compare(result: Image, { scale = 0, backend = backendOn(device) } = {}) {
    const outcome = await onGpu(result, backend);
    expect(outcome.warnings).toEqual([]);
    expectAlike(outcome.pixels, await pixelsOf(result), result.description.dtype, scale);
    return outcome;
  }

  /** Checks a property, and that it did not hold merely because the CPU did the work. */
  async function holds<T>(cases: fc.Arbitrary<T>, numRuns: number, check: (each: T) => Promise<{ share: number }>) {
    const shares: number[] = [];
    await fc.assert(
      fc.asyncProperty(cases, async (each) => void shares.push((await check(each)).share)),
      { numRuns, endOnFailure: true },
    );
    expect(shares.reduce((sum, share) => sum + share) / shares.length).toBeGreaterThan(0.4);
  }

  const sizes = fc.record({
    z: fc.integer({ min: 1, max: 3 }),
    y: fc.integer({ min: 3, max: 23 }),
    x: fc.integer({ min: 3, max: 37 }),
  });
  const type = fc.constantFrom(...TYPES);
  const seed = fc.nat();

  const UNARY = 'abs sqrt exp log log2 log10 sin cos tan floor ceil round isnan -'.split(' ').concat('not ');
  const BINARY = '+ - * / % ^ < <= > >= == != and or'.split(' ');
  const EVERY = [
    ...UNARY.map((name) => `${name}(a)`),
    ...BINARY.map((sign) => `a ${sign} b`),
    ...['atan2(a, b)', 'min(a, b)', 'max(a, b)', 'a > 3 ? b : 0.1', 'a ^ 3', 'a - 9.87654321', 'x + 100 * y + z'],
  ];

  it.each([0, 1, 2, 3])('compute every operation themselves, as the CPU does (part %i)', async (part) => {
    const chosen = EVERY.filter((_, index) => index % 4 === part);
    // One shader for several, picked by k.
    const source = chosen.reduce((rest, each, index) => `k == ${index} ? (${each}) : (${rest})`, '0');
    const shape = { z: 2, y: 21, x: 23 };
    const [a, b] = [noise(shape, 'float32', 1), mapPixels('b / 8', { b: noise(shape, 'float32', 2) })];
    for (const [k, each] of chosen.entries()) {
      const { share } = await compare(mapPixels(source, { a, b, k }));
      expect([each, share > 0.4]).toEqual([each, true]);
    }
  });

  const { expression } = fc.letrec<{ expression: string }>((tie) => ({
    expression: fc.oneof(
      { maxDepth: 3, depthSize: 'large' },
      fc.constantFrom('a', 'a', 'a', 'b', 'b', 'x', 'y', 'z', '2', '0.1', '3', '0.5', '1e-3', 'nan', '(1/0)'),
      fc.tuple(fc.constantFrom(...UNARY), tie('expression')).map(([name, a]) => `(${name}(${a}))`),
      {
        weight: 3,
        arbitrary: fc
          .tuple(tie('expression'), fc.constantFrom(...BINARY), tie('expression'))
          .map((all) => `(${all.join(' ')})`),
      },
      fc
        .tuple(fc.constantFrom('min', 'max', 'atan2'), tie('expression'), tie('expression'))
        .map(([name, a, b]) => `${name}(${a}, ${b})`),
      fc.tuple(tie('expression'), tie('expression'), tie('expression')).map(([a, b, c]) => `(${a} ? ${b} : ${c})`),
    ),
  }));

  it('agree with the CPU on random chains of expressions', () =>
    holds(
      fc.tuple(expression, expression, sizes, fc.tuple(type, type, type, type), seed),
      20,
      ([first, second, shape, types, n]) => {
        const b = noise(shape, types[1], n + 1);
        const a = mapPixels(first, { a: noise(shape, types[0], n), b }, { dtype: types[2] });
        return compare(mapPixels(second, { a, b }, { dtype: types[3] }));
      },
    ));

  it('round and threshold exactly as the CPU does, where float32 alone would not', async () => {
    const counts = image({ y: 256, x: 256 }, 'uint16', ({ y, x }) => 256 * y + x);
    const naive = (value: number) => Math.round(Math.fround(value / Math.fround(1.037)));
    const flat = await compare(mapPixels('a / 1.037', { a: counts }, { dtype: 'uint16' }));
    expect(flat.pixels.some((value, i) => value !== naive(i))).toBe(true);
    expect(flat.share).toBeGreaterThan(0.95);
    const tenths = image({ x: 3 }, 'float32', [0.05, 0.1, 0.2]);
    expect((await onGpu(mapPixels('a > 0.1', { a: tenths }, { dtype: 'uint8' }))).pixels).toEqual([0, 1, 1]);
  });

  it('leave float64, large integers and large sums to the CPU', async () => {
    expect(await onGpu(mapPixels('a + 1', { a: image({ x: 2 }, 'float64', [1e-12, 1]) }))).toMatchObject({
      pixels: [1 + 1e-12, 2],
      tiles: 0,
    });
    const large = image({ x: 2 }, 'uint32', [2 ** 24 + 1, 5]);
    expect(await onGpu(mapPixels('a + 2', { a: large }, { dtype: 'uint32' }))).toMatchObject({
      pixels: [2 ** 24 + 3, 7],
      share: 0.5,
    });
    const bright = image({ y: 17, x: 17 }, 'uint16', () => 65535);
    expect(await onGpu(binned(bright, { y: 17, x: 17 }, 'sum', 'uint32'))).toMatchObject({
      pixels: [289 * 65535],
      share: 0,
    });
  });

  it('bin as the CPU does', () => {
    const factor = fc.integer({ min: 1, max: 3 });
    const method = fc.constantFrom('mean', 'sum', 'max', 'min');
    return holds(fc.tuple(sizes, factor, factor, method, type, type, seed), 12, ([shape, y, x, how, from, to, n]) =>
      compare(binned(noise(shape, from, n), { z: shape.z, y, x }, how, to)),
    );
  });

  it('give NaN for a bin of nothing else', async () => {
    const holes = image({ x: 4 }, 'float32', [NaN, NaN, NaN, 3]);
    expect(await onGpu(binned(holes, { x: 2 }, 'mean', 'float32'))).toMatchObject({ pixels: [NaN, 3], share: 1 });
  });

  it('blur as the CPU does', () => {
    const sigma = fc.constantFrom(0, 0.6, 1.5, 7);
    const edges = fc.constantFrom('reflect', 'mirror', 'nearest');
    const cases = fc.tuple(
      sizes,
      fc.record({ z: sigma, y: sigma, x: fc.constant(1.1) }),
      edges,
      fc.constantFrom('uint16', 'float32'),
      fc.constantFrom(0, 0, 0.01),
      seed,
    );
    return holds(cases, 20, ([shape, sigmas, how, dtype, odd, n]) =>
      compare(gaussianBlurred(noise(shape, dtype, n, odd), sigmas, how), { scale: 5 }),
    );
  });

  it('convolve rows as the CPU does', () => {
    const weights = fc.array(fc.constantFrom(-1, 0, 0.1, 0.25, 1, 2.7), { minLength: 1, maxLength: 6 });
    const beyond = fc.constantFrom('zero', 'nearest');
    return holds(fc.tuple(sizes, weights, beyond, type, seed), 20, ([shape, kernel, how, dtype, n]) =>
      compare(
        convolvedRows(noise(shape, dtype, n, 0.03), kernel, {
          start: 0,
          length: shape.x + kernel.length - 1,
          beyond: how,
        }),
      ),
    );
  });

  const plane = () => noise({ y: 45, x: 67 }, 'uint16', 7, 0);

  it.each([
    ['a chain', () => mapPixels('a / 7 + x + 100 * y', { a: plane() })],
    ['a blur', () => gaussianBlurred(plane(), { z: 0, y: 1, x: 1.1 }, 'reflect')],
    ['a convolution', () => convolvedRows(plane(), [1, 2, 4], { start: 1, length: 67, beyond: 'zero' })],
    ['bins', () => binned(plane(), { y: 2, x: 3 }, 'mean', 'float32')],
  ])("tile %s beyond the device's limits", async (_, make) => {
    for (const limits of [
      { samples: 700, edge: 1e5 },
      { samples: 1e6, edge: 30 },
    ]) {
      const { tiles, share } = await compare(make(), { backend: backendOn(device, limits) });
      expect(tiles).toBeGreaterThan(4);
      expect(share).toBe(1);
    }
  });

  it('are compiled once for a chain, whatever its numbers and sizes', async () => {
    const chain = (k: number, x: number) =>
      mapPixels('a * k - 1', { a: mapPixels('abs(a) + k', { a: noise({ z: 3, y: 5, x }, 'int16', 1), k }), k });
    const before = device.compiled;
    expect((await compare(chain(2, 9))).tiles).toBe(3);
    await compare(chain(7.5, 40));
    expect(device.compiled - before).toBe(1);
  });

  it('are never run on a software adapter unless that is allowed', async () => {
    const { signal } = new AbortController();
    expect(await openBackend({ allowSoftware: false, signal })).toBeUndefined();
    const allowed = await openBackend({ allowSoftware: true, signal });
    expect(allowed).toBeDefined();
    allowed?.close();
  });

  it('give way to the CPU, with one warning, when the device is lost', async () => {
    const doomed = await open();
    const backend = backendOn(doomed);
    const result = mapPixels('a + 1', { a: image({ z: 6, x: 3 }, 'uint8', ({ z, x }) => 3 * z + x) });
    expect((await onGpu(result, backend)).share).toBe(1);
    const run = doomed.run.bind(doomed);
    doomed.run = (passes) => {
      const running = run(passes);
      doomed.close();
      return running;
    };
    const { pixels, warnings } = await onGpu(result, backend);
    expect(pixels).toEqual(Array.from({ length: 18 }, (_, i) => i + 1));
    expect(warnings).toEqual([expect.stringMatching(/^the GPU was lost, and the CPU does the rest: /)]);
  });
});

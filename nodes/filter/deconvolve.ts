import { Block } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { reshaped } from '../../engine/data/description.js';
import { computedType } from '../../engine/data/dtype.js';
import { ScopeflowError } from '../../engine/errors.js';
import { ELEMENT, lineTransform } from '../../engine/math/fft-lines.js';
import fft from '../../engine/math/fft.wasm.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, number } from '../../engine/node/params.js';
import { mapRegions, type RegionArgs } from '../../engine/pixels/map-regions.js';
import { checkKernel, checkKernelFits, kernel, kernelOf, weights } from './row-kernel.js';

/** In an element of a line of float64: two real parts, then two imaginary ones. */
const [NUMBERS, LANES] = [4, 2];
const LEAST_GAIN = 1e-12;

/** conj(K) / (|K|² + regularisation · max|K|²) as pairs, divided by the length as the inverse transform needs. */
function inverseFilter(taps: readonly number[], length: number, regularisation: number): Float64Array {
  using transform = lineTransform(length, 'float64');
  using line = Block.zeros('float64', NUMBERS * length);
  taps.forEach((tap, i) => (line.data[NUMBERS * i] = tap));
  transform.run(line.address, line.address, ELEMENT);
  const powers = Float64Array.from(
    { length },
    (_, k) => line.data[NUMBERS * k] ** 2 + line.data[NUMBERS * k + LANES] ** 2,
  );
  const most = powers.reduce((a, b) => Math.max(a, b));
  if (most === 0) throw new ScopeflowError('the kernel is all zeros, which cannot be undone; give it a weight');
  if (regularisation === 0 && powers.some((power) => power < LEAST_GAIN ** 2 * most))
    throw new ScopeflowError(
      'the kernel wipes out a frequency, which cannot be restored; set regularisation, to 0.001 for a start',
    );
  return Float64Array.from(
    { length: 2 * length },
    (_, i) => ((i % 2 ? -1 : 1) * line.data[LANES * i]) / (powers[i >> 1] + regularisation * most) / length,
  );
}

interface Params {
  readonly filter: Float64Array;
  /** How many samples of a row are restored; any after them are passed on. */
  readonly restored: number;
  /** Where the output starts in the input's whole rows. */
  readonly left: number;
}

function loadLane(line: Float64Array, lane: number, { data, width }: Block, row: number): void {
  for (let x = 0; x < width; x++) line[NUMBERS * x + lane] = data[row * width + x] || 0;
}

function storeLane(line: Float64Array, lane: number, args: RegionArgs<Params>, row: number): void {
  const { inputs, output, restored, left } = args;
  const [source, result, { width }] = [inputs[0].data, output.data, output];
  const start = row * inputs[0].width;
  for (let x = left; x < left + width; x++) {
    const own = source[start + x];
    result[row * width + x - left] = x < restored && !Number.isNaN(own) ? line[NUMBERS * x + lane] : own;
  }
}

const deconvolveRows = defineKernel(import.meta.url, 'deconvolveRows', (args: RegionArgs<Params>) => {
  const [source] = args.inputs;
  const length = args.filter.length / 2;
  using transform = lineTransform(length, 'float64');
  using line = Block.of('float64', NUMBERS * length);
  using filter = Block.from('float64', args.filter);
  // The imaginary parts could hold two more rows, but each would then get its partner's rounding errors.
  indices(Math.ceil(source.height / LANES)).forEach((pair) => {
    const lanes = indices(Math.min(LANES, source.height - LANES * pair));
    fft().clear(line.address, length);
    for (const lane of lanes) loadLane(line.data, lane, source, LANES * pair + lane);
    transform.run(line.address, line.address, ELEMENT);
    fft().turn(8, line.address, filter.address, length);
    transform.run(line.address, line.address, ELEMENT, true);
    for (const lane of lanes) storeLane(line.data, lane, args, LANES * pair + lane);
  });
});

export const deconvolve = defineNode({
  type: 'filter.deconvolve',
  summary: 'Undoes a full convolution of every row, such as the washout of an ablation cell.',
  help: `A row v of length n and the kernel k of length m are padded with zeros to the first power of two ≥ n. With their \
Fourier transforms V and K, q is the inverse transform of V · conj(K) / (|K|² + \`regularisation\` · max|K|²). \`valid\` \
gives q[0 … n − m], and \`same\` follows that with the last m − 1 samples of v, unchanged. A NaN enters as 0 and is NaN \
again at the same index.

The kernel's first weight is the response without delay. Regularisation damps the frequencies that the kernel has all but \
removed, and with them their noise; it also lowers every value by about that share.`,
  inputs: { image: 'image', kernel },
  outputs: { image: 'image' },
  params: {
    weights,
    mode: choice(['valid', 'same'], { default: 'valid', help: 'Whether rows get shorter, or keep their length' }),
    regularisation: number({ default: 0, minimum: 0, help: "A share of the kernel's greatest power, such as 0.001" }),
  },
  check: checkKernel,
  async run({ image, kernel }, { weights, mode, regularisation }, work) {
    const taps = await kernelOf(kernel, weights, work);
    checkKernelFits(taps.length, image, 'use a shorter one');
    const own = image.description;
    const restored = own.shape.x - taps.length + 1;
    const filter = inverseFilter(taps, 2 ** Math.ceil(Math.log2(own.shape.x)), regularisation);
    const shaped = reshaped(own, mode === 'valid' ? { x: restored } : {});
    const description = { ...shaped, dtype: computedType(own.dtype), kind: 'intensity' } as const;
    return {
      image: mapRegions(description, image.reading, deconvolveRows, (region) => ({
        reads: [[image, { ...region, x: 0, width: own.shape.x }]],
        params: { filter, restored, left: region.x },
      })),
    };
  },
});

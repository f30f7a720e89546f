/** The Shannon entropy of a plane's cosine transform (Royer et al., Nat. Biotechnol. 34, 1267). */
import { Block } from '../compute/block.js';
import { defineKernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import { computedType, type FloatType } from '../data/dtype.js';
import { rowLoop } from '../expression/rows.js';
import { extentOf } from './extent.js';
import { forwardFft, newSpectrum } from './fft.js';
import { lanesOf, phases } from './fft-lines.js';
import { momentsOf, statisticsFrom } from './moments.js';
import { vertexOf } from './peaks.js';

const { abs, log, sqrt } = Math;

/** The even samples, then the odd ones backwards: a Fourier transform of that gives the cosine transform (Makhoul). */
const folded = (index: number, length: number): number => (2 * index < length ? 2 * index : 2 * (length - index) - 1);

function foldedSpectrum(plane: Block, mean: number, std: number, spectrum: Block<FloatType>): void {
  const { width, height } = plane;
  const { dtype } = spectrum;
  using load = rowLoop('isnan(a) ? 0 : (a - mean) * scale', { a: plane.dtype }, dtype, ['mean', 'scale']);
  using line = Block.of(dtype, width);
  forwardFft(extentOf(plane, 1), spectrum, (row, address) => {
    load(line.address, width, plane.at(folded(row, height)), mean, 1 / std);
    const [from, to] = [line.data, Block.borrow({ dtype, width, height: 1, address }).data];
    for (let x = 0, at = 0; x < width; x += 2) to[at++] = from[x];
    for (let x = 1, at = width; x < width; x += 2) to[--at] = from[x];
  });
}

/** Σ |c|, Σ c² and Σ |c|·ln |c| over the orthonormal coefficients inside the triangle. `level` is the plane's mean. */
function sumsOver(spectrum: Block<FloatType>, plane: Block, level: number, radius: number): number[] {
  const { width, height } = plane;
  const { data } = spectrum;
  const lanes = lanesOf(spectrum.dtype);
  const [downs, acrosses] = [height, width].map((length) => phases(length, (k) => (-Math.PI * k) / (2 * length)));
  const area = width * height;
  let [sum, squares, logs] = [0, 0, 0];
  for (let v = 0; 2 * radius * (v * height) < area; v++) {
    // The spectrum holds half of the frequencies. For the others, the two rows change places.
    const isMirrored = 2 * v > width;
    const kx = isMirrored ? width - v : v;
    const column = Math.floor(kx / lanes) * spectrum.width + (kx % lanes);
    const [cos, sin] = [acrosses[2 * v], isMirrored ? -acrosses[2 * v + 1] : acrosses[2 * v + 1]];
    for (let u = 0; 2 * radius * (u * width + v * height) < area; u++) {
      const own = column + 2 * lanes * u;
      const opposite = column + 2 * lanes * (u === 0 ? 0 : height - u);
      const re = cos * (data[own] + data[opposite]) - sin * (data[own + lanes] + data[opposite + lanes]);
      const im = sin * (data[own] - data[opposite]) + cos * (data[own + lanes] - data[opposite + lanes]);
      const weight = u === 0 || v === 0 ? Math.SQRT1_2 : 1;
      const size = abs(u + v === 0 ? level * area : weight * (downs[2 * u] * re - downs[2 * u + 1] * im));
      sum += size;
      squares += size * size;
      if (size > 0) logs += size * log(size);
    }
  }
  return [sum, squares, logs];
}

/** The score of one plane: 0 if it is constant, NaN if it has no finite mean. */
export function dctEntropy(plane: Block, psfRadius: number): number {
  const { mean, std, min, max } = statisticsFrom(momentsOf(plane));
  if (!Number.isFinite(mean)) return NaN;
  if (!(max > min && std > 0)) return 0;
  // Without the mean, which is put back exactly, float32 is precise enough on any background.
  using spectrum = newSpectrum(extentOf(plane, 1), computedType(plane.dtype));
  foldedSpectrum(plane, mean, std, spectrum);
  const [sum, squares, logs] = sumsOver(spectrum, plane, mean / std, psfRadius);
  if (squares === 0) return 0;
  const norm = sqrt(squares);
  return (8 * psfRadius ** 2 * Math.max(0, sum * log(norm) - logs)) / (norm * Math.LN2 * plane.length);
}

export const scorePlane = defineKernel(
  import.meta.url,
  'scorePlane',
  ({ inputs: [plane], psfRadius }: { inputs: Block[]; psfRadius: number }) => dctEntropy(plane, psfRadius),
);

/** The same on a worker. The caller keeps the block. */
export const sharpnessOf = (plane: Block, psfRadius: number, work: Work): Promise<number> =>
  work.compute(scorePlane, { inputs: [plane], psfRadius });

/** Where evenly spaced scores peak, as an index with a fraction: at the first highest. NaN if all are NaN. */
export function peakOf(scores: ArrayLike<number>): number {
  const values = Array.from(scores);
  const best = values.indexOf(values.reduce((high, score) => (score > high ? score : high), -Infinity));
  return best < 0 ? NaN : best + vertexOf(values[best - 1], values[best], values[best + 1]);
}

/** The Laplacian of a Gaussian, ψz·φy·φx + φz·ψy·φx + φz·φy·ψx, in seven passes along single axes. */
import { Block } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { bytesOf, type FloatType } from '../../engine/data/dtype.js';
import { foldIndex, gaussianTaps, staggered, weightedSum } from '../../engine/math/convolve.js';

/** φ and ψ along one axis. */
export interface Profiles {
  readonly smooth: readonly number[];
  readonly curved: readonly number[];
  readonly reach: number;
}

/** For an axis that plays no part. */
export const FLAT: Profiles = { smooth: [1], curved: [0], reach: 0 };

export function profilesOf(sigma: number): Profiles {
  const smooth = gaussianTaps(sigma).weights;
  const reach = (smooth.length - 1) / 2;
  return { smooth, curved: smooth.map((weight, k) => (1 - ((k - reach) / sigma) ** 2) * weight), reach };
}

/** √ΣK². Each product of two of the kernel's terms is a product of sums along the axes. */
export function normOf(axes: readonly Profiles[]): number {
  const product = (one: number, other: number): number =>
    axes.reduce((all, { smooth, curved }, axis) => {
      const [a, b] = [one, other].map((term) => (term === axis ? curved : smooth));
      return all * a.reduce((sum, weight, k) => sum + weight * b[k], 0);
    }, 1);
  return Math.sqrt(indices(9).reduce((sum, k) => sum + product(Math.floor(k / 3), k % 3), 0));
}

/** The taps of two filters as those of one that is still symmetric: the first's middle is taken twice, by halves. */
const nested = <T>(outer: readonly T[], inner: readonly T[], middle = outer[outer.length >> 1]): T[] => [
  ...outer.slice(0, outer.length >> 1),
  middle,
  ...inner,
  middle,
  ...outer.slice((outer.length + 1) >> 1),
];

export interface Window {
  /** A strip of the plane under each tap along Z, from row `top` of a plane of `height` rows. */
  readonly planes: readonly Block[];
  readonly top: number;
  readonly height: number;
}

/** Filters rows `from` to `to` (excluded) with mirrored edges. `addressOf` must leave a vector spare after each row. */
export function filterRows(
  { planes, top, height }: Window,
  [from, to]: readonly [number, number],
  alongZ: Profiles,
  { smooth, curved, reach }: Profiles,
  addressOf: (y: number) => number,
): void {
  const { width } = planes[0];
  const precision = planes[0].dtype as FloatType;
  const [size, taps] = [bytesOf(precision), smooth.length];
  using smoothZ = weightedSum(alongZ.smooth, precision);
  using curvedZ = weightedSum(alongZ.curved, precision);
  using plain = weightedSum(smooth, precision);
  using mixed = weightedSum(nested(smooth, curved, smooth[reach] / 2), precision);
  // Of lines and rings alike, the first is only smoothed so far, and the second holds the terms with ψ.
  using lines = Block.of(precision, staggered(width + 2 * reach), 2);
  using rings = Block.of(precision, staggered(width), 2 * taps);
  const across = (line: number): number[] => indices(taps).map((tap) => lines.at(line, tap));
  const down = (ring: number, turn: number): number[] =>
    indices(taps).map((tap) => rings.at(ring * taps + ((turn + tap) % taps)));
  using offsetsZ = Block.from(
    'uint32',
    planes.map(({ address }) => address),
  );
  using offsetsX = Block.from('uint32', [...across(0), ...nested(across(1), across(0))]);
  using offsetsY = Block.from(
    'uint32',
    indices(taps).flatMap((turn) => nested(down(1, turn), down(0, turn))),
    2 * taps + 1,
  );
  const margins = indices(2 * reach).map((k) => (k < reach ? k : width + k));
  const mirrored = margins.map((place) => reach + foldIndex(place - reach, width, 'reflect'));

  indices(to - from + 2 * reach).forEach((i) => {
    const start = (foldIndex(from - reach + i, height, 'reflect') - top) * width * size;
    smoothZ(lines.at(0, reach), width, start, offsetsZ.address);
    curvedZ(lines.at(1, reach), width, start, offsetsZ.address);
    for (let k = 0; k < margins.length; k++) {
      lines.data[margins[k]] = lines.data[mirrored[k]];
      lines.data[lines.width + margins[k]] = lines.data[lines.width + mirrored[k]];
    }
    plain(rings.at(i % taps), width, 0, offsetsX.address);
    mixed(rings.at(taps + (i % taps)), width, 0, offsetsX.at(0, taps));
    if (i >= 2 * reach) mixed(addressOf(from + i - 2 * reach), width, 0, offsetsY.at((i + 1) % taps));
  });
}

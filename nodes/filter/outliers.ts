/** The two tests of `filter.despike`, on a block that is taken to be a whole plane. */
import { Block } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { rowLoop } from '../../engine/expression/rows.js';
import { percentileInPlace } from '../../engine/math/order-statistics.js';
import simd from './despike.wasm.js';
import { NETWORK_BYTES } from './median-network.js';
import { tileMedians } from './median-tile.js';

type Floats = Block<'float64'>;

/** How far a window reaches from its centre. */
export type Reach = Readonly<Record<'y' | 'x', number>>;

/** Fills `output` with the plane mended, or if it is `uint8` with 1 at the outliers. */
export type OutlierTest = (output: Block, plane: Floats, reach: Reach, threshold: number) => void;

const TILE = 128;
/** The standard deviation of a normal distribution over its median absolute deviation. */
const MAD_TO_SIGMA = 1.4826;
const F = 'float64';

const medianOf = (values: number[]): number => percentileInPlace(values, 50);
const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The plane with a margin that holds the statistic of the nearest rows, and then of the nearest columns. */
function extended(plane: Floats, reach: Reach, statistic: (values: number[]) => number): Floats {
  const result = Block.of(F, plane.width + 2 * reach.x, plane.height + 2 * reach.y);
  const { data, width, height } = result;
  const extend = (end: number, inwards: number, margin: number, length: number): void => {
    const values: number[] = [];
    for (let i = 0; i < Math.min(margin, length); i++)
      if (!Number.isNaN(data[end + i * inwards])) values.push(data[end + i * inwards]);
    const value = statistic(values);
    for (let i = 1; i <= margin; i++) data[end - i * inwards] = value;
  };
  result.paste(plane, reach.y, reach.x);
  for (let x = reach.x; reach.y > 0 && x < width - reach.x; x++) {
    extend(reach.y * width + x, width, reach.y, plane.height);
    extend((height - 1 - reach.y) * width + x, -width, reach.y, plane.height);
  }
  for (let y = 0; reach.x > 0 && y < height; y++) {
    extend(y * width + reach.x, 1, reach.x, plane.width);
    extend((y + 1) * width - 1 - reach.x, -1, reach.x, plane.width);
  }
  return result;
}

function windowMedians(plane: Floats, reach: Reach): Floats {
  using padded = extended(plane, reach, medianOf);
  using medians = Block.of(F, plane.width, plane.height);
  const runs = indices(2 * reach.y + 1).map((y) => ({ y, x: 0, length: 2 * reach.x + 1 }));
  for (let y = 0; y < plane.height; y += TILE) {
    for (let x = 0; x < plane.width; x += TILE) {
      const [height, width] = [Math.min(TILE, plane.height - y), Math.min(TILE, plane.width - x)];
      const across = width + 2 * reach.x;
      using tile = Block.zeros(F, across, height + 2 * reach.y + Math.ceil(NETWORK_BYTES / across));
      using rows = padded.crop(y, 0, height + 2 * reach.y, padded.width);
      tile.paste(rows, 0, -x);
      using part = tileMedians(tile, runs, height, width);
      medians.paste(part, y, x);
    }
  }
  return medians.retain();
}

const verdict = (output: Block, isOutlier: string): string =>
  output.dtype === 'uint8' ? isOutlier : `${isOutlier} ? m : v`;

export const byMedian: OutlierTest = (output, plane, reach, threshold) => {
  using medians = windowMedians(plane, reach);
  using distances = Block.of(F, plane.width, plane.height);
  using measure = rowLoop('abs(v - m)', { v: F, m: F }, F);
  measure(distances.address, plane.length, plane.address, medians.address);
  using usual = windowMedians(distances, reach);
  using decide = rowLoop(verdict(output, 'abs(v - m) > k * d'), { v: F, m: F, d: F }, output.dtype, ['k']);
  decide(output.address, plane.length, plane.address, medians.address, usual.address, threshold * MAD_TO_SIGMA);
};

export const byMean: OutlierTest = (output, plane, reach, threshold) => {
  using padded = extended(plane, reach, meanOf);
  const centre = padded.at(reach.y, reach.x);
  const window = indices(2 * reach.y + 1).flatMap((y) => indices(2 * reach.x + 1).map((x) => padded.at(y, x)));
  using offsets = Block.from(
    'uint32',
    window.filter((address) => address !== centre).map((address) => address - padded.address),
  );
  // One sample wider, since the loop writes whole vectors.
  using moments = Block.of(F, plane.width + 1, 3);
  const [n, m, s] = indices(3).map((row) => moments.at(row));
  // With m the mean of the n others, v lies (v − m) · n / (n + 1) from the mean of all.
  const source = verdict(output, 'abs(v - m) * n / (n + 1) > k * s');
  using decide = rowLoop(source, { v: F, n: F, m: F, s: F }, output.dtype, ['k']);
  indices(plane.height).forEach((y) => {
    simd().windowMoments(n, m, s, plane.width, padded.at(y), offsets.address, offsets.length);
    decide(output.at(y), plane.width, plane.at(y), n, m, s, threshold);
  });
};

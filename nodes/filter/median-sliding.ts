import { Block } from '../../engine/compute/block.js';
import { bytesOf, rangeOf } from '../../engine/data/dtype.js';
import { converted, rowLoop } from '../../engine/expression/rows.js';
import type { Run } from './window.js';

/** Bins are also counted in groups of 2 to this power, which a search steps over at once. */
const GROUP_BITS = 5;
const GROUP = 1 << GROUP_BITS;

/** Numbers each sample's bin, and gives the bins' values in rising order. NaN goes in the bin after the last. */
function binSamples(bins: Block<'int32'>, samples: Block): (bin: number) => number {
  if (bytesOf(samples.dtype) <= 2) {
    const [lowest] = rangeOf(samples.dtype);
    using shift = rowLoop('a - lowest', { a: samples.dtype }, 'int32', ['lowest']);
    shift(bins.address, bins.length, samples.address, lowest);
    return (bin) => bin + lowest;
  }
  using floats = converted(samples, 'float64');
  const [values, numbers] = [floats.data, bins.data];
  const sorted = new Float64Array(values).sort();
  for (let i = 0; i < values.length; i++) {
    // A search without branches for the first place that is not less; NaN sorts last.
    let low = 0;
    for (let span = sorted.length; span > 1; span -= span >> 1)
      low += (span >> 1) * +(sorted[low + (span >> 1) - 1] < values[i]);
    numbers[i] = Number.isNaN(values[i]) ? values.length : low;
  }
  return (bin) => sorted[bin];
}

/**
 * Medians of windows of any size, leaving out NaN, from a histogram that slides along each row (Huang). The window of
 * output pixel (y, x) is `runs`, moved by (y, x) in `padded`. It is a long loop so that its state stays in registers.
 */
export function slidingMedians(output: Block<'float64'>, padded: Block, runs: readonly Run[]): void {
  using numbered = Block.of('int32', padded.width, padded.height);
  const valueOf = binSamples(numbered, padded);
  const missing = bytesOf(padded.dtype) <= 2 ? 65536 : padded.length;
  const [bins, medians] = [numbered.data, output.data];
  const counts = new Int32Array(missing + GROUP);
  const groups = new Int32Array((missing >> GROUP_BITS) + 1);
  const starts = Int32Array.from(runs, ({ y, x }) => y * padded.width + x);
  const ends = Int32Array.from(runs, ({ y, x, length }) => y * padded.width + x + length);
  const size = runs.reduce((sum, { length }) => sum + length, 0);
  const countWindow = (at: number, change: number, pivot: number): number => {
    let less = 0;
    for (let run = 0; run < starts.length; run++) {
      for (let i = at + starts[run]; i < at + ends[run]; i++) {
        counts[bins[i]] += change;
        groups[bins[i] >> GROUP_BITS] += change;
        less += +(bins[i] < pivot);
      }
    }
    return less;
  };

  let bin = 0;
  for (let y = 0; y < output.height; y++) {
    let at = y * padded.width;
    let below = countWindow(at, 1, bin);
    for (let x = 0; ; x++, at++) {
      const present = size - counts[missing];
      const rank = Math.max(present - 1, 0) >> 1;
      while (below > rank) {
        if (bin % GROUP === 0 && below - groups[(bin >> GROUP_BITS) - 1] > rank)
          below -= groups[(bin -= GROUP) >> GROUP_BITS];
        else below -= counts[--bin];
      }
      while (below + counts[bin] <= rank) {
        if (bin % GROUP === 0 && below + groups[bin >> GROUP_BITS] <= rank)
          below += groups[((bin += GROUP) >> GROUP_BITS) - 1];
        else below += counts[bin++];
      }
      let next = bin;
      if (present % 2 === 0 && present > 0 && below + counts[bin] === rank + 1) {
        do next += next % GROUP === 0 && groups[next >> GROUP_BITS] === 0 ? GROUP : 1;
        while (counts[next] === 0);
      }
      medians[y * output.width + x] = next === bin ? valueOf(bin) : valueOf(bin) / 2 + valueOf(next) / 2;
      if (x === output.width - 1) break;
      for (let run = 0; run < starts.length; run++) {
        const leaving = bins[at + starts[run]];
        const entering = bins[at + ends[run]];
        counts[leaving]--;
        groups[leaving >> GROUP_BITS]--;
        counts[entering]++;
        groups[entering >> GROUP_BITS]++;
        below += ((entering - bin) >>> 31) - ((leaving - bin) >>> 31);
      }
    }
    countWindow(at, -1, bin);
  }
}

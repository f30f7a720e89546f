/** Values that are too many to hold, known by their moments in narrow bands and one by one in a few of those. */
import type { Bounds, Spread } from './clipping.js';
import { joinMoments, type Moments, NO_MOMENTS } from './moments.js';
import { between, percentileRanks } from './order-statistics.js';

export interface Band {
  readonly key: number;
  moments: Moments;
  /** Rising, once they are known. */
  values?: Float64Array;
}

/** The part of a band that lies within bounds. */
interface Share {
  readonly index: number;
  readonly moments: Moments;
  readonly values?: Float64Array;
}

function momentsOfSorted(values: Float64Array): Moments {
  const [count, sum] = [values.length, values.reduce((a, b) => a + b, 0)];
  const squares = values.reduce((total, value) => total + (value - sum / count) ** 2, 0);
  return { count, sum, squares, min: values[0], max: values[count - 1] };
}

/** As if the values were spread evenly. */
function guessedShare(whole: Moments, [low, high]: Bounds): Moments {
  const [min, max] = [Math.max(whole.min, low), Math.min(whole.max, high)];
  const count = Math.ceil((whole.count * (max - min)) / (whole.max - whole.min)) || 1;
  return { count, sum: (count * (min + max)) / 2, squares: (count * (max - min) ** 2) / 12, min, max };
}

/**
 * The spread of the values within bounds. It is exact unless a band whose values are not known holds a bound or the
 * median: then it is an estimate, and `wanted` gets that band and those that the exact answer may need instead.
 */
export function spreadOfBands(bands: readonly Band[], bounds: Bounds, wanted: Set<Band>): Spread {
  const [low, high] = bounds;
  const want = (index: number): void => {
    for (const band of bands.slice(Math.max(index - 1, 0), index + 2))
      if (!band.values && band.moments.min < band.moments.max) wanted.add(band);
  };
  let doubt = 0;
  const shares = bands.flatMap(({ moments, values }, index): Share | [] => {
    if (moments.max < low || moments.min > high) return [];
    if (moments.min >= low && moments.max <= high) return { index, moments, values };
    const inside = values?.filter((value) => value >= low && value <= high);
    if (inside) return { index, moments: momentsOfSorted(inside), values: inside };
    want(index);
    doubt += moments.count;
    return { index, moments: guessedShare(moments, bounds) };
  });
  const { count, squares, min, max } = shares.reduce((sum, { moments }) => joinMoments(sum, moments), NO_MOMENTS);
  if (count === 0) return { count, median: NaN, std: NaN };

  const valueAt = (rank: number): number => {
    let [before, found] = [0, NaN];
    for (const { index, moments, values } of shares) {
      const place = rank - before;
      before += moments.count;
      const isKnown = values !== undefined || moments.min === moments.max;
      if (place >= -doubt && place < moments.count + doubt && (doubt > 0 || !isKnown)) want(index);
      if (place >= 0 && place < moments.count)
        found = values?.[place] ?? between(moments.min, moments.max, place / moments.count);
    }
    return found;
  };
  const middle = percentileRanks(count, 50);
  const median = between(valueAt(middle.low), valueAt(middle.high), middle.share);
  return { count, median, std: min === max ? 0 : Math.sqrt(squares / count) };
}

import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { rowLoop } from '../../engine/expression/rows.js';
import { frameSpectrum, phaseCorrelations } from '../../engine/math/correlation.js';
import correlation from '../../engine/math/correlation.wasm.js';
import { newSpectrum } from '../../engine/math/fft.js';
import { momentsOf, statisticsFrom } from '../../engine/math/moments.js';
import type { Rectangle } from '../../engine/pixels/block-grid.js';
import { minus, type Offset, overlapWith, plus, type Size } from './geometry.js';

const CANDIDATES = 5;
const LEAST_LEFT = 4;
const STILL: Offset = { y: 0, x: 0 };
const AROUND = [-1, 0, 1].flatMap((y) => [-1, 0, 1].flatMap((x) => (y === 0 && x === 0 ? [] : { y, x })));

/** Three spectra in float64, and each border in float32 and float64. */
export const MATCH_BYTES_PER_PIXEL = 48;

export interface Match {
  /** What to add to the second tile's position. */
  readonly shift: Offset;
  readonly correlation: number;
}

interface Setting {
  readonly size: Size;
  /** Of the second tile from the first, by the stage. */
  readonly offset: Offset;
  readonly maxShift: number;
}

/** In each tile's own pixels, all of it that any allowed shift brings over the other. */
export const bordersOf = ({ size, offset, maxShift }: Setting): Rectangle[] =>
  [offset, minus(STILL, offset)].map((other) => overlapWith(size, other, maxShift));

/** The same for one shift, in each border's own pixels. */
function overlapsAt(setting: Setting, shift: Offset): Rectangle[] {
  const overlaps = bordersOf({ ...setting, offset: plus(setting.offset, shift), maxShift: 0 });
  return bordersOf(setting).map((border, side) => ({ ...overlaps[side], ...minus(overlaps[side], border) }));
}

function isAllowed({ size, offset, maxShift }: Setting, { y, x }: Offset): boolean {
  const left = Math.min(size.height - Math.abs(offset.y + y), size.width - Math.abs(offset.x + x));
  return Math.max(Math.abs(y), Math.abs(x)) <= maxShift && left >= LEAST_LEFT;
}

/** The allowed shifts with the highest phase correlation. A blank overlap has none. */
function candidatesOf(borders: readonly Block[], setting: Setting): Offset[] {
  const overlaps = overlapsAt(setting, STILL);
  const extent = { depth: 1, height: overlaps[0].height, width: overlaps[0].width };
  using a = newSpectrum(extent, 'float64');
  using b = newSpectrum(extent, 'float64');
  for (const [side, { y, x, height, width }] of overlaps.entries()) {
    using overlap = borders[side].crop(y, x, height, width);
    if (!frameSpectrum(extent, overlap, [a, b][side])) return [];
  }
  const highest: (Offset & { value: number })[] = [];
  phaseCorrelations(extent, a, b, setting.maxShift, (y, x, value) => {
    if ((highest.length === CANDIDATES && value <= highest[CANDIDATES - 1].value) || !isAllowed(setting, { y, x }))
      return;
    highest.splice(highest.findLastIndex((other) => other.value >= value) + 1, 0, { y, x, value });
    highest.splice(CANDIDATES);
  });
  return highest.map(({ y, x }) => ({ y, x }));
}

/** About 0 ± 1, where float32 loses nothing that matters. */
function standardised(border: Block): Block<'float32'> {
  const { mean, std } = statisticsFrom(momentsOf(border));
  const result = Block.of('float32', border.width, border.height);
  using load = rowLoop('(a - mean) * scale', { a: border.dtype }, 'float32', ['mean', 'scale']);
  load(result.address, result.length, border.address, mean, std > 0 ? 1 / std : 0);
  return result;
}

function pearson(a: Block, b: Block, [inA, inB]: readonly Rectangle[]): number {
  using sums = Block.of('float64', 5);
  const { width, height } = inA;
  correlation().pairSums(sums.address, a.at(inA.y, inA.x), 4 * a.width, b.at(inB.y, inB.x), 4 * b.width, width, height);
  const [sumA, sumB, squaresA, squaresB, products] = sums.data;
  const count = width * height;
  const spread = (squaresA - sumA ** 2 / count) * (squaresB - sumB ** 2 / count);
  return spread > 0 ? Math.min(1, (products - (sumA * sumB) / count) / Math.sqrt(spread)) : 0;
}

/** Finds where two tiles fit best, from their `bordersOf`, which hold no NaN. */
export const matchBorders = defineKernel(
  import.meta.url,
  'matchBorders',
  ({ borders, ...setting }: Setting & { borders: Block[] }): Match => {
    const starts = [STILL, ...candidatesOf(borders, setting)];
    using a = standardised(borders[0]);
    using b = standardised(borders[1]);
    const known = new Map<string, Match>();
    const matchAt = (shift: Offset): Match => {
      const key = `${shift.y},${shift.x}`;
      if (!known.has(key)) known.set(key, { shift, correlation: pearson(a, b, overlapsAt(setting, shift)) });
      return known.get(key) as Match;
    };
    const better = (best: Match, other: Match): Match => (other.correlation > best.correlation ? other : best);
    const climb = (start: Offset): Match => {
      for (let here = matchAt(start); ;) {
        const around = AROUND.map((step) => plus(here.shift, step)).filter((shift) => isAllowed(setting, shift));
        const next = around.map(matchAt).reduce(better, here);
        if (next === here) return here;
        here = next;
      }
    };
    return starts.map(climb).reduce(better);
  },
);

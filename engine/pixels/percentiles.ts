import { Block } from '../compute/block.js';
import { defineKernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import { bytesOf, type DType, exactFloat, rangeOf } from '../data/dtype.js';
import type { Image } from '../data/image.js';
import { converted } from '../expression/rows.js';
import { between, percentileRanks } from '../math/order-statistics.js';
import type { Selection } from './statistics.js';
import { sweep } from './sweep.js';

/*
 * Exact percentiles of an image of any size, in constant memory. Each sample is a number of one, two or four 16-bit
 * digits that sort as the samples do. A pass counts the next digit among the samples whose earlier digits match
 * those of a wanted rank, so images of up to 16 bits take one pass, float32 two and the rest four.
 */
const BASE = 65536;

interface Counting {
  readonly block: Block;
  /** A row of `BASE` counts for each prefix. */
  readonly counts: Block<'uint32'>;
  readonly prefixes: readonly (readonly number[])[];
  readonly finiteOnly: boolean;
}

const digitsOf = (dtype: DType): number => (bytesOf(dtype) <= 2 ? 1 : bytesOf(exactFloat(dtype)) / 2);

function countFloatDigits({ block, counts, prefixes, finiteOnly }: Counting): void {
  using floats = converted(block, exactFloat(block.dtype));
  const [values, tally, digits] = [floats.data, counts.data, digitsOf(block.dtype)];
  const words = new Uint16Array(values.buffer, values.byteOffset, values.length * digits);
  prefixes.forEach((prefix, row) => {
    for (let i = 0, top = digits - 1; i < values.length; i++, top += digits) {
      if (finiteOnly ? !Number.isFinite(values[i]) : Number.isNaN(values[i])) continue;
      // Flipping all bits of negative floats, and the sign of the others, makes the bits sort as the values do.
      const flip = words[top] & 0x8000 ? 0xffff : 0;
      let [place, digit] = [0, words[top] ^ (flip | 0x8000)];
      while (place < prefix.length && digit === prefix[place]) digit = words[top - ++place] ^ flip;
      if (place === prefix.length) tally[row * BASE + digit]++;
    }
  });
}

const countDigits = defineKernel(import.meta.url, 'countDigits', (counting: Counting) => {
  const { block, counts } = counting;
  if (digitsOf(block.dtype) > 1) return countFloatDigits(counting);
  const [values, tally, lowest] = [block.data, counts.data, rangeOf(block.dtype)[0]];
  for (let i = 0; i < values.length; i++) tally[values[i] - lowest]++;
});

function valueOf(digits: readonly number[], dtype: DType): number {
  if (digits.length === 1) return digits[0] + rangeOf(dtype)[0];
  const flip = digits[0] & 0x8000 ? 0 : 0xffff;
  const { buffer } = Uint16Array.from(digits, (digit, place) => digit ^ (place === 0 ? flip | 0x8000 : flip)).reverse();
  return digits.length === 2 ? new Float32Array(buffer)[0] : new Float64Array(buffer)[0];
}

async function countPass(
  image: Image,
  prefixes: number[][],
  work: Work,
  { within, finiteOnly = false }: Selection,
): Promise<Float64Array> {
  const totals = new Float64Array(prefixes.length * BASE);
  const take = async (block: Block, _: unknown, inner: Work): Promise<void> => {
    using counts = Block.zeros('uint32', BASE, prefixes.length);
    await inner.compute(countDigits, { block, counts, prefixes, finiteOnly });
    const { data } = counts;
    for (let i = 0; i < totals.length; i++) totals[i] += data[i];
  };
  await sweep(image, work, take, { within });
  return totals;
}

/** Percentiles (0 to 100) of the values that are not NaN, linear at rank (n − 1)·q/100. NaN if there is no value. */
export async function percentilesOf(
  image: Image,
  percents: readonly number[],
  work: Work,
  selection: Selection = {},
): Promise<number[]> {
  const { dtype } = image.description;
  let totals = await countPass(image, [[]], work, selection);
  const count = totals.reduce((sum, part) => sum + part);
  if (count === 0) return percents.map(() => NaN);
  const ranks = percents.map((percent) => percentileRanks(count, percent));
  const searches = ranks
    .flatMap(({ low, high }) => [low, high])
    .map((rank) => ({ rank, row: 0, digits: [] as number[] }));
  for (;;) {
    for (const search of searches) {
      let digit = 0;
      while (digit < BASE - 1 && search.rank >= totals[search.row * BASE + digit])
        search.rank -= totals[search.row * BASE + digit++];
      search.digits.push(digit);
    }
    if (searches[0].digits.length === digitsOf(dtype)) break;
    const prefixes = new Map(searches.map(({ digits }) => [digits.join(), digits]));
    for (const search of searches) search.row = [...prefixes.keys()].indexOf(search.digits.join());
    totals = await countPass(image, [...prefixes.values()], work, selection);
  }
  const values = searches.map(({ digits }) => valueOf(digits, dtype));
  return ranks.map(({ share }, index) => between(values[2 * index], values[2 * index + 1], share));
}

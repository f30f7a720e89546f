import { Block, holding } from '../../engine/compute/block.js';
import { remembered } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import { bytesOf } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { rowLoop } from '../../engine/expression/rows.js';
import { hasNaN } from '../../engine/math/moments.js';
import type { Rectangle } from '../../engine/pixels/block-grid.js';
import { statisticsOf } from '../../engine/pixels/statistics.js';
import { pass, stripsOf } from '../../engine/pixels/sweep.js';
import { areaOf, boundsOf, isEmpty, minus, neighboursOf, type Offset, type Pair, shared } from './geometry.js';
import { bordersOf, type Match, MATCH_BYTES_PER_PIXEL, matchBorders } from './match.js';

/** More borders at once would spare little reading. */
const MOST_HELD_BYTES = 512e6;
const WHAT = 'comparing two tiles';
const REMEDY = 'bin the tiles, or set refine to false';

export type Link = Pair & Match;

/** The part of a tile that one pair needs. */
interface Border extends Rectangle {
  readonly tile: number;
  readonly block: Block;
}

/** Consecutive jobs that fit the room together, or single ones that do not. */
function inBatches<Job extends { bytes: number }>(jobs: readonly Job[], room: number): Job[][] {
  const batches: Job[][] = [];
  let used = Infinity;
  for (const job of jobs) {
    if (used + job.bytes > room) {
      batches.push([]);
      used = 0;
    }
    batches[batches.length - 1].push(job);
    used += job.bytes;
  }
  return batches;
}

/** Fills borders from their tiles, reading each strip once, and only as much of it as they reach. */
async function readBorders(flats: readonly Image[], borders: readonly Border[], work: Work): Promise<void> {
  const byTile = new Map<number, Border[]>();
  for (const border of borders) byTile.set(border.tile, [...(byTile.get(border.tile) ?? []), border]);
  const reads = [...byTile].flatMap(([tile, own]) =>
    [...stripsOf(flats[tile])].flatMap((strip) => {
      const parts = own.map((border) => shared(border, strip)).filter((part) => !isEmpty(part));
      return parts.length > 0 ? { tile, own, region: { ...strip, ...boundsOf(parts) } } : [];
    }),
  );
  const bytes = borders.reduce((sum, { block }) => sum + block.byteLength, 0);
  await pass(reads, { count: reads.length, bytes }, work, async ({ tile, own, region }, inner) => {
    using strip = await flats[tile].read(region, inner);
    for (const { block, y, x } of own) block.paste(strip, region.y - y, region.x - x);
  });
}

function replaceNaN({ dtype, address, length }: Block, value: number): void {
  using replace = rowLoop('isnan(a) ? value : a', { a: dtype }, dtype, ['value']);
  replace(address, length, address, Number.isNaN(value) ? 0 : value);
}

/**
 * Matches every two neighbours among single planes of one size and type. Only their borders are held, and of those
 * only as many as the budget allows, so a tile is read about once however large the mosaic is.
 */
export async function linksOf(
  flats: readonly Image[],
  origins: readonly Offset[],
  maxShift: number,
  work: Work,
): Promise<Link[]> {
  const { shape, dtype } = flats[0].description;
  const size = { height: shape.y, width: shape.x };
  const jobs = neighboursOf(origins, size).map((pair) => {
    const setting = { size, offset: minus(origins[pair.second], origins[pair.first]), maxShift };
    const areas = bordersOf(setting);
    return { pair, setting, areas, bytes: (areaOf(areas[0]) + areaOf(areas[1])) * bytesOf(dtype) };
  });
  const largest = jobs.reduce((most, { areas }) => Math.max(most, areaOf(areas[0])), 0);
  const scratch = largest * MATCH_BYTES_PER_PIXEL;
  work.checkMemory(scratch + 2 * largest * bytesOf(dtype), WHAT, REMEDY);
  const width = Math.ceil(work.widthFor(2 * scratch) / 2);
  const room = Math.min(MOST_HELD_BYTES, (work.memory - width * scratch) / 2);
  const meanOf = remembered(async (tile: number, inner) => (await statisticsOf(flats[tile], inner)).mean);

  const links: Link[] = [];
  for (const batch of inBatches(jobs, room)) {
    const bytes = batch.reduce((sum, job) => sum + job.bytes, 0);
    using _room = await work.reserve(bytes + width * scratch, WHAT, REMEDY);
    using held = holding();
    const borders = batch.map(({ pair, areas }) =>
      [pair.first, pair.second].map((tile, side): Border => {
        const block = Block.of(dtype, areas[side].width, areas[side].height);
        held.push(block);
        return { ...areas[side], tile, block };
      }),
    );
    await readBorders(flats, borders.flat(), work.nested());
    const done = links.length;
    await pass(batch, { count: batch.length, bytes, width }, work.nested(), async ({ pair, setting }, inner, index) => {
      for (const { tile, block } of borders[index]) if (hasNaN(block)) replaceNaN(block, await meanOf(tile, inner));
      const blocks = borders[index].map(({ block }) => block);
      links[done + index] = { ...pair, ...(await inner.compute(matchBorders, { ...setting, borders: blocks })) };
    });
  }
  return links.sort((a, b) => a.first - b.first || a.second - b.second);
}

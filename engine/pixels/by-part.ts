import { type Block, type Blocks, holding } from '../compute/block.js';
import { remembered } from '../compute/concurrency.js';
import type { Work } from '../compute/work.js';
import { byteSize, type Description } from '../data/description.js';
import type { Image, Plane } from '../data/image.js';
import { type Table, tableOfRows } from '../data/table.js';
import { inBands, type Read, rereadable } from './bands.js';
import { imageOfWholes } from './map-wholes.js';
import { keptByPart, mapParts, partAt, partOf, type Per, readWhole } from './parts.js';
import { sweep } from './sweep.js';

/** A larger plane or volume is computed again for each pass, not held. */
const MOST_HELD_BYTES = 512e6;

/** Reads every strip of a plane or volume into `strips`, and gives an image that reads from those. */
async function held(part: Image, strips: Blocks, work: Work): Promise<Image> {
  const { description, reading } = part;
  const { rows } = reading;
  const byPlace = new Map<string, Block>();
  await sweep(part, work, (block, { z, y }) => {
    strips.push(block.retain());
    byPlace.set(`${z},${y}`, block);
  });
  const readPiece: Read = ({ z, y, x, height, width }) =>
    Promise.resolve((byPlace.get(`${z},${y - (y % rows)}`) as Block).crop(y % rows, x, height, width));
  return {
    description,
    reading: { ...reading, cheap: true },
    read: (region, inner) => inBands(description.dtype, rows, readPiece, region, inner),
  };
}

export interface PartJob<Levels> {
  readonly per: Per;
  readonly result: Pick<Description, 'dtype' | 'kind'>;
  /** It may take as many passes as it needs. */
  readonly measure: (part: Image, work: Work) => Promise<Levels>;
  readonly apply: (part: Image, levels: Levels) => Image;
}

export interface ByPart<Levels> {
  readonly image: Image;
  /** What was measured of the plane or volume that starts at this plane. */
  readonly levelsAt: (part: Plane, work: Work) => Promise<Levels>;
}

/**
 * Measures each plane or volume, then maps it by what was found. One that is costly to read is held in memory
 * meanwhile if the budget has room, so that it is computed once; any other is streamed.
 */
export function mapByPart<Levels>(image: Image, job: PartJob<Levels>, work: Work): ByPart<Levels> {
  const { per, measure, apply } = job;
  const description = { ...image.description, ...job.result };
  const { description: first } = partOf(image, { t: 0, c: 0, z: 0 }, per);
  const bytes = byteSize(first) + byteSize({ ...first, ...job.result });

  if (image.reading.cheap || bytes > Math.min(MOST_HELD_BYTES, work.memory / 4)) {
    const source = rereadable(image);
    const levels = remembered((part: Plane, inner) => measure(partOf(source, part, per), inner));
    const levelsAt = (plane: Plane, inner: Work): Promise<Levels> => levels(partAt(plane, per), inner);
    const read: Read = async (region, inner) => apply(source, await levelsAt(region, inner)).read(region, inner);
    return {
      image: { description, reading: { ...image.reading, cheap: false }, read },
      levelsAt,
    };
  }

  const kept = keptByPart<Levels>(per, async (start, inner, earlier) => {
    using _room = await inner.reserve(bytes, `a whole ${per}`);
    using strips = holding();
    const part = await held(partOf(image, start, per), strips, inner);
    const result = earlier ?? (await measure(part, inner));
    return { made: [await readWhole(apply(part, result), { t: 0, c: 0, z: 0 }, per, inner)], result };
  });
  return { image: imageOfWholes(description, per, kept), levelsAt: kept.resultAt };
}

/** A table with a row for each plane or volume: `t`, `c`, `z` for planes, and these columns. */
export async function tableByPart<Name extends string>(
  { description }: Image,
  per: Per,
  columns: readonly Name[],
  rowOf: (part: Plane, work: Work) => Promise<Readonly<Record<Name, number>>>,
  work: Work,
): Promise<Table> {
  const rows = (await mapParts(description, per, work, rowOf)).map(({ part, result }) => ({ ...part, ...result }));
  return tableOfRows<Name | keyof Plane>(['t', 'c', ...(per === 'plane' ? (['z'] as const) : []), ...columns], rows);
}

import { mapAtOnce } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import { type Column, columnOf, findColumn, numbersOf, rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { list } from '../../engine/node/params.js';
import { rowsWhere, withRows } from '../../engine/tables/edit.js';
import { membersOf } from '../../engine/tables/groups.js';
import { typedNumbers } from '../../engine/tables/typed.js';
import { listOf, quote } from '../../engine/text/suggest.js';

export const position = list('text', {
  minItems: 1,
  help: 'The columns of the coordinates; by default those of z, y and x that exist, without z if it is constant',
});

/** What the help of every node of the family ends with. */
export const ABOUT_POINTS = `Lengths are in the unit of the \`position\` columns. Rows with a coordinate that is not a finite number are
dropped first. Each \`c\` is treated on its own.`;

/** The rows of a table that have a place. */
export interface Points {
  readonly table: Table;
  readonly axes: readonly Column<Float64Array>[];
  readonly unit?: string;
}

function usualPosition(table: Table): string[] {
  const z = findColumn(table, 'z');
  const depths = z ? typedNumbers(z).filter(Number.isFinite) : [];
  const isDeep = depths.some((depth) => depth !== depths[0]);
  const names = [...(isDeep ? ['z'] : []), 'y', 'x'].filter((name) => findColumn(table, name));
  if (names.length > 0) return names;
  const known = listOf(table.columns.map(({ name }) => quote(name)));
  throw new ScopeflowError(`there is no column "y" or "x" among ${known}; name the coordinates in "position"`);
}

export function pointsOf(all: Table, given: readonly string[] | undefined, work: Work): Points {
  const names = given ?? usualPosition(all);
  const repeated = names.find((name, k) => names.indexOf(name) < k);
  if (repeated !== undefined) throw new ScopeflowError(`"position" names ${quote(repeated)} twice; remove one`);
  const coordinates = names.map((name) => typedNumbers(columnOf(all, name)));
  const units = [...new Set(names.flatMap((name) => columnOf(all, name).unit ?? []))];
  if (units.length > 1)
    work.warn(`the coordinates are in ${listOf(units)}, which distances mix; name columns of one unit in "position"`);
  const unit = units.length === 1 ? units[0] : names.every((name) => name.endsWith('_um')) ? 'µm' : undefined;

  const isWhole = coordinates.every((values) => values.every(Number.isFinite));
  const kept = isWhole
    ? undefined
    : rowsWhere(all, (row) => coordinates.every((values) => Number.isFinite(values[row])));
  if (kept) work.warn(`left out ${rowCount(all) - kept.length} of ${rowCount(all)} rows, as they lack a coordinate`);
  return {
    table: kept ? withRows(all, kept) : all,
    axes: names.map((name, k) => ({ name, unit, values: kept ? picked(coordinates[k], kept) : coordinates[k] })),
    unit,
  };
}

export function picked(values: Float64Array, rows: ArrayLike<number>): Float64Array {
  const some = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) some[i] = values[rows[i]];
  return some;
}

/** The coordinates of some rows, axis by axis. */
export const placesOf = ({ axes }: Points, rows: ArrayLike<number>): Float64Array[] =>
  axes.map(({ values }) => picked(values, rows));

export function rangeOf(values: Float64Array): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

/** About as many points as have their neighbours in the processor's cache. */
const TILE = 256;

/** The rows of a frame, tile by tile. Searching in that order keeps a large frame as fast, point for point, as a small one. */
export function tiled({ axes }: Points, rows: Int32Array): Int32Array {
  const across = Math.floor((rows.length / TILE) ** (1 / axes.length));
  if (across < 2) return rows;
  const codes = new Int32Array(rows.length);
  for (const axis of axes) {
    const values = picked(axis.values, rows);
    const [low, high] = rangeOf(values);
    const scale = across / (high - low);
    for (let i = 0; i < rows.length; i++)
      codes[i] = codes[i] * across + Math.min(((values[i] - low) * scale) | 0, across - 1);
  }
  const count = across ** axes.length;
  const ranksIn = membersOf({ count, codes });
  const sorted = new Int32Array(rows.length);
  for (let tile = 0, at = 0; tile < count; tile++) for (const rank of ranksIn(tile)) sorted[at++] = rows[rank];
  return sorted;
}

/** Lists of rows, one after another. */
export function chained(lists: readonly Int32Array[]): Int32Array {
  const all = new Int32Array(lists.reduce((sum, { length }) => sum + length, 0));
  lists.reduce((at, rows) => (all.set(rows, at), at + rows.length), 0);
  return all;
}

/** A column of frame numbers. */
export function framesOf(table: Table, name: string): Float64Array {
  const frames = numbersOf(table, name);
  const odd = frames.find((frame) => !Number.isSafeInteger(frame));
  if (odd === undefined) return frames;
  throw new ScopeflowError(
    `column ${quote(name)} must hold whole frame numbers, but has ${Number.isNaN(odd) ? 'an empty cell' : odd}; ` +
      'name another column in "frame", or leave such rows out with table.filter',
  );
}

/** About as many points as make a task worth sending to a thread. */
const BATCH = 8192;

/** Gives a result for each frame. Small frames are handed to `task` several at a time. */
export async function mapFrames<Result>(
  frames: readonly Int32Array[],
  work: Work,
  task: (some: Int32Array[]) => Promise<Result[]>,
): Promise<Result[]> {
  const batches: Int32Array[][] = [];
  let room = 0;
  for (const rows of frames) {
    if (room <= 0) {
      batches.push([]);
      room = BATCH;
    }
    batches[batches.length - 1].push(rows);
    room -= rows.length + 8;
  }
  return (await mapAtOnce(batches, work, task)).flatMap((results) => results);
}

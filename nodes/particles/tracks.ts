import type { Work } from '../../engine/compute/work.js';
import { type Column, columnOf, findColumn, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { text } from '../../engine/node/params.js';
import { atRows } from '../../engine/tables/cells.js';
import { partitionOf } from '../../engine/tables/partition.js';
import { quote } from '../../engine/text/suggest.js';
import { chained, picked, placesOf, type Points } from './points.js';

export const particle = text({ default: 'particle', help: 'The column that says which track a row belongs to' });

/** Tracks, one after another and each in order of time. Track k lies from `starts[k]` up to `starts[k + 1]`. */
export interface Tracks {
  readonly starts: Int32Array;
  readonly times: Float64Array;
  readonly places: readonly Float64Array[];
}

function idsOf(table: Table, name: string): Column {
  if (name === 'particle' && !findColumn(table, name))
    throw new ScopeflowError(
      'there is no column "particle"; put particles.link before this node, or name the column of the tracks',
    );
  return columnOf(table, name);
}

/**
 * The tracks of each channel, by rising id, and the column `c` if there is one. `choose` picks among a channel's
 * tracks, given as their rows.
 */
export function tracksOf(
  points: Points,
  name: string,
  times: Float64Array,
  work: Work,
  choose = (tracks: Int32Array[]): Int32Array[] => tracks,
): { keys: readonly Column[]; channels: Tracks[] } {
  const ids = idsOf(points.table, name);
  const { keys, parts } = partitionOf(points.table, ['c']);
  const channels = parts.map((own): Tracks => {
    const all = partitionOf({ columns: [atRows(ids, own)] }, [name]).parts.flatMap((ranks) => {
      const rows = ranks.map((rank) => own[rank]);
      const id = ids.values[rows[0]];
      if (id === '' || Number.isNaN(id)) {
        work.warn(`left out ${rows.length} of ${own.length} rows, as they have no ${quote(name)}`);
        return [];
      }
      const isUnordered = (row: number, k: number): boolean => k > 0 && times[row] <= times[rows[k - 1]];
      const twice = rows.some(isUnordered) ? rows.sort((a, b) => times[a] - times[b]).find(isUnordered) : undefined;
      if (twice === undefined) return [rows];
      throw new ScopeflowError(
        `particle ${typeof id === 'string' ? quote(id) : id} has duplicate rows at time ${times[twice]}; remove one, or ` +
          'if the table joins several time-lapses, give their particles different numbers',
      );
    });
    const chosen = choose(all);
    const starts = new Int32Array(chosen.length + 1);
    chosen.forEach((rows, k) => (starts[k + 1] = starts[k] + rows.length));
    const order = chained(chosen);
    return { starts, times: picked(times, order), places: placesOf(points, order) };
  });
  return { keys, channels };
}

export function squaredMove(places: readonly Float64Array[], from: number, to: number): number {
  let squared = 0;
  for (let axis = 0; axis < places.length; axis++) {
    const move = places[axis][to] - places[axis][from];
    squared += move * move;
  }
  return squared;
}

export const squaredUnit = (unit?: string): string | undefined => unit && `${unit}²`;

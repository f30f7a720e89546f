import type { Shape } from '../../engine/data/description.js';
import type { Plane } from '../../engine/data/image.js';
import { rowCount, type Table } from '../../engine/data/table.js';
import { nearestPixel } from '../../engine/math/peaks.js';
import { numbersOr } from '../../engine/tables/edit.js';

/** The index along an axis that a coordinate falls in; −1 outside the axis, and for NaN. */
export function indexAlong(length: number, coordinate: number): number {
  const index = nearestPixel(coordinate);
  return index >= 0 && index < length ? index : -1;
}

/** The rows that lie in each (t, c) volume of an image, under t·C + c. An axis of length 1 serves every row. */
export function rowsByVolume(table: Table, shape: Shape): Map<number, { volume: Plane; rows: number[] }> {
  const [times, channels] = (['t', 'c'] as const).map((axis) =>
    shape[axis] === 1
      ? new Float64Array(rowCount(table))
      : numbersOr(table, axis, 0).map((value) => indexAlong(shape[axis], value)),
  );
  const volumes = new Map<number, { volume: Plane; rows: number[] }>();
  times.forEach((t, row) => {
    const c = channels[row];
    if (t < 0 || c < 0) return;
    const known = volumes.get(t * shape.c + c);
    if (known) known.rows.push(row);
    else volumes.set(t * shape.c + c, { volume: { t, c, z: 0 }, rows: [row] });
  });
  return volumes;
}

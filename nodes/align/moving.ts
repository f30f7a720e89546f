import { indices } from '../../engine/compute/concurrency.js';
import type { Shape } from '../../engine/data/description.js';
import type { Image, Plane } from '../../engine/data/image.js';
import { findColumn, isNumeric, rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { choice, number, type Param } from '../../engine/node/params.js';
import { shifted, type ShiftOptions, type Shifts } from '../../engine/pixels/shift.js';
import { listOf } from '../../engine/text/suggest.js';

export const trimming = (usual: ShiftOptions['trim']): Param<ShiftOptions['trim']> =>
  choice(['valid', 'same', 'full'], {
    default: usual,
    help: "What the result covers: only what every frame shows, the input's own field, or all that any frame shows",
  });

export const MOVING_PARAMS = {
  trim: trimming('valid'),
  fill: number({ default: 0, nonFinite: true, help: 'The value where a frame shows nothing' }),
  interpolation: choice(['cubic', 'linear', 'nearest'], {
    default: 'cubic',
    help: 'For shifts that are not whole pixels',
  }),
};

const refusal = (cause: string): ScopeflowError => new ScopeflowError(`the table of shifts ${cause}`);

function shiftsOf(table: Table, shape: Shape): Shifts {
  const column = (name: string): Float64Array | undefined => {
    const found = findColumn(table, name);
    if (!found || isNumeric(found)) return found?.values;
    throw refusal(`has text in its column ${name}; check its cells`);
  };
  const [dz, dy, dx] = ['dz', 'dy', 'dx'].map(column);
  if (!dy || !dx)
    throw refusal(`needs the columns dy and dx, but has ${listOf(table.columns.map(({ name }) => name))}`);
  const selecting = (['t', 'c', 'z'] as const).flatMap((axis) => {
    const values = column(axis);
    return values?.some((value) => value !== 0) ? [{ axis, values }] : [];
  });
  const isPerPlane = selecting.some(({ axis }) => axis === 'z');
  const nameOf = (index: (axis: keyof Plane, values: Float64Array) => number): string =>
    selecting.map(({ axis, values }) => `${axis}=${index(axis, values)}`).join(', ') || 'the whole image';

  const rows = new Map<string, number>();
  const all = indices(rowCount(table)).map((row) => {
    const [part, shift] = [nameOf((_, values) => values[row]), { z: dz?.[row] ?? 0, y: dy[row], x: dx[row] }];
    if (
      selecting.some(
        ({ axis, values }) => !(Number.isInteger(values[row]) && values[row] >= 0 && values[row] < shape[axis]),
      )
    ) {
      throw refusal(`has a row for ${part}, which the image lacks; check that they belong together`);
    }
    if (rows.has(part)) throw refusal(`has two rows for ${part}; give each part one, named by the columns t, c and z`);
    if (!Object.values(shift).every(Number.isFinite))
      throw refusal(`has a missing or infinite value for ${part}; fill it in`);
    if (isPerPlane && shift.z !== 0)
      throw refusal(`has a dz for ${part}, but a single plane cannot move along Z; drop z or dz`);
    rows.set(part, row);
    return shift;
  });
  const lengthOf = (axis: keyof Plane): number[] =>
    indices(selecting.some((each) => each.axis === axis) ? shape[axis] : 1);
  const parts = lengthOf('t').flatMap((t) =>
    lengthOf('c').flatMap((c) => lengthOf('z').map((z) => nameOf((axis) => ({ t, c, z })[axis]))),
  );
  const lacking = parts.find((part) => !rows.has(part));
  if (lacking) throw refusal(`has no row for ${lacking}; check that it belongs to this image`);
  return { all, isPerPlane, indexFor: (plane) => rows.get(nameOf((axis) => plane[axis])) as number };
}

export const movedBy = (image: Image, table: Table, options: ShiftOptions): Image =>
  shifted(image, shiftsOf(table, image.description.shape), options);

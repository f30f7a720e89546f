import type { Description, Micrometres } from '../../engine/data/description.js';
import { type Bounds, boundsOf, type Runs, touchesBorder } from '../../engine/math/runs.js';
import type { Extent } from '../../engine/math/extent.js';
import type { Intensity } from './region-intensity.js';
import { orientationOf, principalVariances, type Spread, spreadOf, type Triple } from '../../engine/math/spread.js';
import type { Outline, Outliner } from './region-outline.js';

/** All that the columns about an object's shape follow from. */
export interface Form extends Bounds, Outline {
  readonly spread: Spread;
  readonly isCut: boolean;
  /** Along the principal axes, in px² and in µm². */
  readonly variances: Triple;
  readonly variancesUm: Triple;
}

/** The pixel sizes along z, y and x, if there are any. Z is NaN in a volume that lacks it. */
export function scaleOf({ z, y, x }: Micrometres, { depth }: Extent): Triple | undefined {
  return x === null ? undefined : [depth > 1 ? (z ?? NaN) : 1, y ?? x, x];
}

const NO_OUTLINE: Outline = { perimeter: NaN, convexArea: NaN };

export function formOf(
  runs: Runs,
  own: Uint32Array,
  extent: Extent,
  scale: Triple | undefined,
  outliner: Outliner,
): Form {
  const bounds = boundsOf(runs, own, extent.height);
  const { size, zMin, zMax, yMin, yMax, xMin, xMax } = bounds;
  const spread = spreadOf(runs, own, extent.height, bounds);
  const variances = principalVariances(spread, [1, 1, 1]);
  const variancesUm = scale ? principalVariances(spread, scale) : variances;
  const { perimeter, convexArea } = extent.depth > 1 ? NO_OUTLINE : outliner.measure(own, size);
  const isCut = touchesBorder(bounds, extent);
  return { size, zMin, zMax, yMin, yMax, xMin, xMax, spread, isCut, variances, variancesUm, perimeter, convexArea };
}

/** A column's name and unit, and its value for an object in the plane or volume that starts at `z`. */
export type Measure = readonly [name: string, unit: string | undefined, value: (form: Form, z: number) => number];

const PLACE: Measure[] = [
  ['z', 'px', ({ spread }, z) => z + spread.centroid[0]],
  ['y', 'px', ({ spread }) => spread.centroid[1]],
  ['x', 'px', ({ spread }) => spread.centroid[2]],
];

const BOX: Measure[] = [
  ['y_min', 'px', ({ yMin }) => yMin],
  ['y_max', 'px', ({ yMax }) => yMax],
  ['x_min', 'px', ({ xMin }) => xMin],
  ['x_max', 'px', ({ xMax }) => xMax],
  ['touches_border', undefined, ({ isCut }) => Number(isCut)],
];

const IN_PLANE: Measure[] = [
  ['area', 'px²', ({ size }) => size],
  ...PLACE,
  ...BOX,
  ['diameter', 'px', ({ size }) => Math.sqrt((4 * size) / Math.PI)],
  ['major_axis', 'px', ({ variances }) => 4 * Math.sqrt(variances[0])],
  ['minor_axis', 'px', ({ variances }) => 4 * Math.sqrt(variances[1])],
  ['eccentricity', undefined, ({ variances }) => Math.sqrt(1 - variances[1] / variances[0]) || 0],
  ['orientation', '°', ({ spread }) => orientationOf(spread)],
  ['perimeter', 'px', ({ perimeter }) => perimeter],
  ['circularity', undefined, ({ size, perimeter }) => (4 * Math.PI * size) / perimeter ** 2],
  ['solidity', undefined, ({ size, convexArea }) => size / convexArea],
];

const AXES = ['major_axis', 'middle_axis', 'minor_axis'];

const IN_VOLUME: Measure[] = [
  ['volume', 'px³', ({ size }) => size],
  ...PLACE,
  ['z_min', 'px', ({ zMin }) => zMin],
  ['z_max', 'px', ({ zMax }) => zMax],
  ...BOX,
  ['diameter', 'px', ({ size }) => Math.cbrt((6 * size) / Math.PI)],
  ...AXES.map((name, axis): Measure => [name, 'px', ({ variances }) => Math.sqrt(20 * variances[axis])]),
];

const placeIn = (scale: Triple): Measure[] =>
  PLACE.map(([name], axis) => [`${name}_um`, 'µm', ({ spread }) => spread.centroid[axis] * scale[axis]]);

function inPlaneOf(scale: Triple): Measure[] {
  const [, y, x] = scale;
  const isSquare = Math.abs(y - x) <= 1e-6 * x;
  return [
    ['area_um2', 'µm²', ({ size }) => size * y * x],
    ...placeIn(scale).slice(1),
    ['diameter_um', 'µm', ({ size }) => Math.sqrt((4 * size * y * x) / Math.PI)],
    ['major_axis_um', 'µm', ({ variancesUm }) => 4 * Math.sqrt(variancesUm[0])],
    ['minor_axis_um', 'µm', ({ variancesUm }) => 4 * Math.sqrt(variancesUm[1])],
    ['perimeter_um', 'µm', ({ perimeter }) => (isSquare ? perimeter * x : NaN)],
  ];
}

function inVolumeOf(scale: Triple): Measure[] {
  const voxel = scale[0] * scale[1] * scale[2];
  return [
    ['volume_um3', 'µm³', ({ size }) => size * voxel],
    ...placeIn(scale),
    ['diameter_um', 'µm', ({ size }) => Math.cbrt((6 * size * voxel) / Math.PI)],
    ...AXES.map((name, axis): Measure => [`${name}_um`, 'µm', ({ variancesUm }) => Math.sqrt(20 * variancesUm[axis])]),
  ];
}

export function shapeMeasures({ depth }: Extent, scale: Triple | undefined): Measure[] {
  if (depth > 1) return scale ? [...IN_VOLUME, ...inVolumeOf(scale)] : IN_VOLUME;
  return scale ? [...IN_PLANE, ...inPlaneOf(scale)] : IN_PLANE;
}

export function intensityMeasures({ depth }: Extent): (keyof Intensity)[] {
  const places = (['z_weighted', 'y_weighted', 'x_weighted'] as const).slice(depth > 1 ? 0 : 1);
  return ['mean', 'std', 'min', 'max', 'median', 'sum', ...places];
}

/** What follows a measure's name for each channel: nothing if there is only one, else `_dapi`, or `_c0`. */
export function channelSuffixes({ channels }: Description): string[] {
  if (channels.length === 1) return [''];
  const named = channels.map(({ name }, c) => `_${name ? name.toLowerCase().replace(/[^a-z0-9]+/g, '_') : `c${c}`}`);
  return new Set(named).size === named.length ? named : channels.map((_, c) => `_c${c}`);
}

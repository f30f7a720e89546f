// The JSON of an OME-Zarr that is written.
import { AXES, type Description, type Shape } from '../../data/description.js';
import { bytesOf, type DType, isFloat, rangeOf } from '../../data/dtype.js';
import { extrasFor } from './extras.js';
import type { Json } from './store.js';

export type Compressor = 'blosc' | 'zstd' | 'deflate' | 'none';
export type Range = readonly [lowest: number, highest: number];

const AXIS_TYPES = { t: 'time', c: 'channel', z: 'space', y: 'space', x: 'space' };
const RGB: Readonly<Record<string, string | undefined>> = { red: 'FF0000', green: '00FF00', blue: '0000FF' };
const COLOURS = ['00FF00', 'FF00FF', '00FFFF', 'FFFF00', 'FF0000', '0000FF'];

export function arrayOfTwo(shape: Shape, chunks: readonly number[], dtype: DType, compressor: Compressor): Json {
  const size = bytesOf(dtype);
  const compressors = {
    blosc: { id: 'blosc', cname: 'zstd', clevel: 1, shuffle: 1, blocksize: 0 },
    zstd: { id: 'zstd', level: 1 },
    deflate: { id: 'zlib', level: 1 },
    none: null,
  };
  return {
    zarr_format: 2,
    shape: AXES.map((axis) => shape[axis]),
    chunks,
    dtype: `${size === 1 ? '|' : '<'}${dtype[0]}${size}`,
    compressor: compressors[compressor],
    filters: null,
    fill_value: 0,
    order: 'C',
    dimension_separator: '/',
  };
}

export function arrayOfThree(shape: Shape, chunks: readonly number[], dtype: DType, compressor: Compressor): Json {
  const blosc = { cname: 'zstd', clevel: 1, shuffle: 'shuffle', typesize: bytesOf(dtype), blocksize: 0 };
  const compressors = {
    blosc: [{ name: 'blosc', configuration: blosc }],
    zstd: [{ name: 'zstd', configuration: { level: 1, checksum: false } }],
    deflate: [{ name: 'gzip', configuration: { level: 1 } }],
    none: [],
  };
  return {
    zarr_format: 3,
    node_type: 'array',
    shape: AXES.map((axis) => shape[axis]),
    data_type: dtype,
    chunk_grid: { name: 'regular', configuration: { chunk_shape: chunks } },
    chunk_key_encoding: { name: 'default', configuration: { separator: '/' } },
    fill_value: 0,
    codecs: [{ name: 'bytes', configuration: { endian: 'little' } }, ...compressors[compressor]],
    dimension_names: AXES,
  };
}

function multiscaleOf({ pixelSize, timeStep, position, kind }: Description, name: string, levels: number): Json {
  const steps = { t: timeStep, c: null, ...pixelSize };
  const starts = { t: null, c: null, ...position };
  const unitOf = (axis: string): string => (axis === 't' ? 'second' : 'micrometer');
  const transformationsOf = (level: number): Json[] => {
    const factors = AXES.map((axis) => (axis === 'y' || axis === 'x' ? 2 ** level : 1));
    // The centre of a mean lies between those of its pixels.
    const shifts = factors.map((factor) => (kind === 'intensity' ? (factor - 1) / 2 : 0));
    const translation = AXES.map((axis, i) =>
      steps[axis] === null ? shifts[i] : (starts[axis] ?? 0) + shifts[i] * steps[axis],
    );
    return [
      { type: 'scale', scale: AXES.map((axis, i) => (steps[axis] ?? 1) * factors[i]) },
      { type: 'translation', translation },
    ];
  };
  return {
    name,
    axes: AXES.map((axis) => ({
      name: axis,
      type: AXIS_TYPES[axis],
      unit: steps[axis] === null ? undefined : unitOf(axis),
    })),
    datasets: Array.from({ length: levels }, (_, level) => ({
      path: String(level),
      coordinateTransformations: transformationsOf(level),
    })),
    type: kind === 'intensity' ? 'mean' : 'nearest',
    metadata: { description: kind === 'intensity' ? 'The mean of up to 2 × 2 pixels' : 'The top left of 2 × 2 pixels' },
  };
}

/** How viewers first show the channels. */
function omeroOf({ channels, dtype }: Description, ranges: readonly Range[]): Json {
  return {
    channels: channels.map(({ name }, c) => {
      const [start, highest] = ranges[c][0] <= ranges[c][1] ? ranges[c] : [0, 1];
      const end = highest > start ? highest : start + 1;
      const [min, max] = isFloat(dtype) ? [start, end] : rangeOf(dtype);
      const own = name !== undefined && Object.hasOwn(RGB, name) ? RGB[name] : undefined;
      const color = own ?? (channels.length === 1 ? 'FFFFFF' : COLOURS[c % COLOURS.length]);
      return { label: name, color, active: true, window: { min, max, start, end } };
    }),
  };
}

export function groupAttributes(
  description: Description,
  name: string,
  levels: number,
  ranges: readonly Range[],
  ngff: 0.4 | 0.5,
): Json {
  const version = ngff === 0.4 ? { version: '0.4' } : {};
  const ome = {
    multiscales: [{ ...version, ...multiscaleOf(description, name, levels) }],
    omero: omeroOf(description, ranges),
    'image-label': description.kind === 'labels' ? version : undefined,
  };
  return { ...(ngff === 0.4 ? ome : { ome: { version: '0.5', ...ome } }), scopeflow: extrasFor(description) };
}

/** zarr-python 2 reads nothing but ASCII. */
export const asciiJson = (json: Json): string =>
  `${JSON.stringify(json, null, 2)}\n`.replace(
    /[^\n -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

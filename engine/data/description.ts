import { ScopeflowError } from '../errors.js';
import { listOf, quote } from '../text/suggest.js';
import { bytesOf, type DType } from './dtype.js';

export const AXES = ['t', 'c', 'z', 'y', 'x'] as const;
export type Axis = (typeof AXES)[number];
export type Shape = Readonly<Record<Axis, number>>;

/** Lengths in µm. What is not known is null. */
export type Micrometres = Readonly<Record<'x' | 'y' | 'z', number | null>>;

export interface Channel {
  /** An unnamed channel is shown and addressed as `C0`, `C1`, … by its present index. */
  readonly name?: string;
  readonly fluor?: string;
  /** In nm. */
  readonly excitation?: number;
  readonly emission?: number;
  /** In seconds, if it is the same for every plane. */
  readonly exposure?: number;
  /** When each plane was taken, in seconds: `times[t][z]`. They hold only while T and Z have these lengths. */
  readonly times?: readonly (readonly number[])[];
  /** Such as its colour and its pinhole. */
  readonly settings?: Properties;
  readonly detector?: Device;
  readonly lightSource?: Device;
}

/** Text under the attribute names of the OME model, such as `LensNA`. */
export type Properties = Readonly<Record<string, string>>;

/** A part of a microscope, and how it was set for this image. */
export interface Device {
  /** As in the OME model: `Objective`, `Detector`, `Laser`, … */
  readonly kind: string;
  readonly properties: Properties;
  readonly settings?: Properties;
}

/** Where an image comes from. Nodes pass it on unchanged. */
export interface Acquisition {
  /** That of the series, if the file gives one. */
  readonly name?: string;
  /** ISO 8601 */
  readonly date?: string;
  readonly notes?: string;
  readonly experimenter?: Properties;
  readonly instrument?: readonly Device[];
  readonly objective?: Device;
  readonly plate?: Properties;
  readonly well?: Properties;
}

/** Everything about an image but its pixels. */
export interface Description {
  readonly shape: Shape;
  readonly dtype: DType;
  /** Masks and labels are never interpolated. */
  readonly kind: 'intensity' | 'mask' | 'labels';
  readonly pixelSize: Micrometres;
  /** In seconds. */
  readonly timeStep: number | null;
  /** The stage position of the centre of the first pixel. */
  readonly position: Micrometres;
  /** Whether the stage's z rises or falls from plane to plane. */
  readonly zDirection: 1 | -1;
  /** One for each index of `c`. */
  readonly channels: readonly Channel[];
  readonly metadata: Readonly<Record<string, string>>;
  readonly acquisition?: Acquisition;
}

export const UNKNOWN: Micrometres = { x: null, y: null, z: null };

export const unnamedChannels = (count: number): Channel[] => Array<Channel>(count).fill({});

/** A description from what is known; axes left out have length 1. */
export function describe(
  known: Partial<Omit<Description, 'shape'>> & { shape: Partial<Shape>; dtype: DType },
): Description {
  const shape = { t: 1, c: 1, z: 1, y: 1, x: 1, ...known.shape };
  return {
    kind: 'intensity',
    pixelSize: UNKNOWN,
    timeStep: null,
    position: UNKNOWN,
    zDirection: 1,
    metadata: {},
    ...known,
    shape,
    channels: known.channels ?? unnamedChannels(shape.c),
  };
}

/** Changes lengths. Channel names are dropped if their number changes, and the times of planes if theirs does. */
export function reshaped(description: Description, lengths: Partial<Shape>): Description {
  const shape = { ...description.shape, ...lengths };
  const channels = shape.c === description.shape.c ? description.channels : unnamedChannels(shape.c);
  const isMoved = shape.t !== description.shape.t || shape.z !== description.shape.z;
  return { ...description, shape, channels: isMoved ? untimed(channels) : channels };
}

/** Where a new grid lies on an old axis: `length` samples, the first at index `start`, `step` indices apart. */
export interface Grid {
  readonly length: number;
  readonly start?: number;
  readonly step?: number;
}

/** The description after cropping or resampling: pixel sizes, time step and position follow the pixels. */
export function regridded(description: Description, grids: Partial<Record<Exclude<Axis, 'c'>, Grid>>): Description {
  const shape = { ...description.shape };
  const pixelSize = { ...description.pixelSize };
  const position = { ...description.position };
  for (const axis of ['z', 'y', 'x'] as const) {
    const { length, start = 0, step = 1 } = grids[axis] ?? { length: shape[axis] };
    const [size, origin] = [pixelSize[axis], position[axis]];
    const direction = axis === 'z' ? description.zDirection : 1;
    shape[axis] = length;
    pixelSize[axis] = size === null ? null : size * Math.abs(step);
    if (start !== 0) position[axis] = size === null || origin === null ? null : origin + direction * start * size;
  }
  shape.t = grids.t?.length ?? shape.t;
  const timeStep = description.timeStep === null ? null : description.timeStep * Math.abs(grids.t?.step ?? 1);
  const zDirection = ((grids.z?.step ?? 1) < 0 ? -description.zDirection : description.zDirection) as 1 | -1;
  const channels = description.channels.map((channel) =>
    channel.times
      ? { ...channel, times: onGrid(channel.times, grids.t)?.map((row) => onGrid(row, grids.z) ?? []) }
      : channel,
  );
  return { ...description, shape, pixelSize, position, timeStep, zDirection, channels };
}

/** The values at the points of a grid, unless one of those lies between them. */
function onGrid<T>(values: readonly T[], grid: Grid = { length: values.length }): T[] | undefined {
  const { length, start = 0, step = 1 } = grid;
  const picked = Array.from({ length }, (_, index) => values[start + index * step]);
  return picked.some((value) => value === undefined) ? undefined : picked;
}

/** Channels without the times of their planes, for a node that moves planes along T or Z. */
export const untimed = (channels: readonly Channel[]): Channel[] => channels.map(({ times: _, ...channel }) => channel);

export const planeCount = ({ t, c, z }: Shape): number => t * c * z;
export const byteSize = ({ shape, dtype }: Description): number =>
  planeCount(shape) * shape.y * shape.x * bytesOf(dtype);

/** A shape for a message: `Z 3 × Y 19 × X 26`. */
export function formatShape(shape: Shape): string {
  const shown = AXES.filter((axis) => shape[axis] > 1 || axis === 'y' || axis === 'x');
  return shown.map((axis) => `${axis.toUpperCase()} ${shape[axis]}`).join(' × ');
}

export const channelNames = ({ channels }: Description): string[] => channels.map(({ name }, c) => name ?? `C${c}`);

/** The index of a channel given by name (text) or index (a number). */
export function channelIndex(description: Description, channel: string | number): number {
  const names = channelNames(description);
  const index = typeof channel === 'number' ? channel : names.indexOf(channel);
  if (index >= 0 && index < names.length) return index;
  const known = listOf(names.map((name, c) => `${c} ${quote(name)}`));
  throw new ScopeflowError(`there is no channel ${JSON.stringify(channel)}; the channels are ${known}`);
}

/** A description as `info --json` and `run --json` give it. */
export interface ImageSummary {
  readonly shape: number[];
  readonly dtype: DType;
  readonly pixelSize: Micrometres;
  readonly timeStep: number | null;
  readonly position: Micrometres;
  readonly channels: string[];
  readonly metadata: Readonly<Record<string, string>>;
}

export function summaryOf(description: Description): ImageSummary {
  const { shape, dtype, pixelSize, timeStep, position, metadata } = description;
  const channels = channelNames(description);
  return { shape: AXES.map((axis) => shape[axis]), dtype, pixelSize, timeStep, position, channels, metadata };
}

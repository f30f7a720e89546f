import { type Description, untimed } from '../data/description.js';
import { bytesOf } from '../data/dtype.js';
import { type Image, redescribed } from '../data/image.js';
import { pyramids } from '../data/pyramids.js';
import { ScopeflowError } from '../errors.js';
import { formatBytes } from '../text/bytes.js';
import { displayPath, stemOf } from '../text/paths.js';
import { listOf, quote } from '../text/suggest.js';
import { arrangedArray, arrangedImage, type Arrangement } from './arrays/arrange.js';
import { type ByteSource, FileSource } from './bytes/source.js';
import type { ImageFile, Series } from './format.js';
import { completed, type Incomplete } from './incomplete.js';
import { openRaw, type RawLayout } from './raw.js';
import { codeOf, formatOf, notRecognised, probeOf } from './recognise.js';
import { MOST_PLANE_BYTES, tooLarge } from './refusals.js';

type Warn = (message: string) => void;

/** The parameters of `image.read` that say how to open a file. */
export interface FileOptions extends Partial<RawLayout> {
  readonly dataset?: string;
  readonly offset?: number;
  readonly size?: number;
}

/** Those that say what to take from it. */
export interface ReadOptions extends FileOptions, Arrangement {
  readonly series?: number | string;
  readonly level?: number;
  readonly incomplete?: Incomplete;
  readonly pixelSize?: number;
  readonly pixelSizeZ?: number;
  readonly timeStep?: number;
}

export interface OpenFile extends ImageFile {
  readonly path: string;
}

export const sourceOf = (path: string, { offset = 0, size }: FileOptions): ByteSource =>
  new FileSource(path).window(offset, size);

/** Makes refusals and warnings name the file. */
export async function concerning<T>(path: string, warn: Warn, task: (warn: Warn) => Promise<T>): Promise<T> {
  try {
    return await task((message) => warn(`${displayPath(path)}: ${message}`));
  } catch (error) {
    throw error instanceof ScopeflowError ? error.locate({ file: path }) : error;
  }
}

/** Reads a file's headers, whatever its format. */
export function openFile(path: string, options: FileOptions = {}, report: Warn = () => {}): Promise<OpenFile> {
  return concerning(path, report, async (warn) => {
    const { dtype, shape, dataset } = options;
    const source = sourceOf(path, options);
    if (dtype && shape) return { path, ...openRaw(source, { ...options, dtype, shape }) };
    const probe = probeOf(source);
    const format = formatOf(probe);
    if (!format) throw notRecognised(probe);
    if (dataset !== undefined && !format.hasDatasets)
      throw new ScopeflowError(`there is no dataset ${quote(dataset)}, as ${format.name} has none; use series`);
    const file = await (await codeOf(format)).open(source, { dataset, warn });
    if (file.series.length === 0) throw new ScopeflowError('the file holds no image; check that it is the right one');
    return { path, ...file };
  });
}

export const seriesNames = ({ path, series }: OpenFile): string[] => series.map(({ name }) => name || stemOf(path));

function chosenSeries(file: OpenFile, wanted: number | string | undefined, warn: Warn): Series {
  const { series } = file;
  if (wanted === undefined && series.length > 1)
    warn(`it has ${series.length} series, and the first is read; choose with series: an index, a name or all`);
  const named = typeof wanted === 'string' ? seriesNames(file).indexOf(wanted) : -1;
  const index = named >= 0 ? named : /^\d+$/.test(String(wanted ?? 0)) ? Number(wanted ?? 0) : -1;
  if (series[index]) return series[index];
  const known = listOf(seriesNames(file).map((name, place) => `${place} ${quote(name)}`));
  throw new ScopeflowError(`there is no series ${JSON.stringify(wanted)}; the series are ${known}`);
}

function checkPlaneSize({ shape, dtype }: Description, { levels }: Series): void {
  const bytes = shape.y * shape.x * bytesOf(dtype);
  if (bytes <= MOST_PLANE_BYTES) return;
  throw tooLarge(
    `a plane of ${shape.y} × ${shape.x} is ${formatBytes(bytes)}, and the limit is 2 GiB`,
    levels > 1 ? 'read a coarser level' : 'export it in smaller parts',
  );
}

/** One image of an open file. No pixel is read yet. */
export function imageIn(file: OpenFile, options: ReadOptions = {}, report: Warn = () => {}): Promise<Image> {
  return concerning(file.path, report, async (warn) => {
    const { level: index = 0, incomplete = 'error', axes } = options;
    const series = chosenSeries(file, options.series, warn);
    if (index >= series.levels) {
      const known = series.levels === 1 ? 'the only level is 0' : `the levels are 0 to ${series.levels - 1}`;
      throw new ScopeflowError(`there is no level ${index}; ${known}`);
    }
    const stored = await series.level(index);
    const arrangement = { axes, shape: options.dtype ? undefined : options.shape };
    const isArranged = (arrangement.axes ?? arrangement.shape) !== undefined;
    const { bare } = stored;
    if (bare?.array.isReversed && arrangement.shape && stored.gaps) completed(stored, 'error', warn);
    const level = isArranged && bare ? arrangedArray(bare.array, bare.known, arrangement) : stored;
    checkPlaneSize(level.image.description, series);
    const whole = completed(level, incomplete, warn);
    const image = isArranged && !bare ? arrangedImage(whole, arrangement) : whole;
    const coarser = (step: number): Promise<Image> => imageIn(file, { ...options, level: index + step });
    pyramids.set(image.read, { levels: series.levels - index, level: coarser });
    const { pixelSize, timeStep, channels } = image.description;
    return redescribed(image, {
      pixelSize: {
        x: options.pixelSize ?? pixelSize.x,
        y: options.pixelSize ?? pixelSize.y,
        z: options.pixelSizeZ ?? pixelSize.z,
      },
      timeStep: options.timeStep ?? timeStep,
      channels: options.timeStep ? untimed(channels) : channels,
    });
  });
}

export async function readImage(path: string, options?: ReadOptions, warn?: Warn): Promise<Image> {
  return imageIn(await openFile(path, options, warn), options, warn);
}

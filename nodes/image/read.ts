import type { Work } from '../../engine/compute/work.js';
import type { Axis } from '../../engine/data/description.js';
import { ScopeflowError } from '../../engine/errors.js';
import { listImages, listSeries } from '../../engine/formats/batch.js';
import { type FileOptions, imageIn, type OpenFile, openFile, readImage } from '../../engine/formats/read.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, dtype, integer, list, number, param, path, text } from '../../engine/node/params.js';
import { quote } from '../../engine/text/suggest.js';

function parseAxes(letters: string): Axis[] {
  if (/^(?:([TCZYX])(?!.*\1))+$/i.test(letters)) return [...letters.toLowerCase()] as Axis[];
  throw new ScopeflowError(`must be letters of TCZYX, each at most once, but is ${quote(letters)}`);
}

/** The file that each run opened last: its series come one after another, and share its headers. */
const latest = new WeakMap<AbortSignal, { key: string; file: Promise<OpenFile> }>();

function openOnce(file: string, options: FileOptions, work: Work): Promise<OpenFile> {
  const key = JSON.stringify([file, options]);
  let opened = latest.get(work.signal);
  if (opened?.key !== key) opened = { key, file: openFile(file, options, (message) => work.warn(message)) };
  latest.set(work.signal, opened);
  return opened.file;
}

export const read = defineNode({
  type: 'image.read',
  summary: 'Opens an image file, or each file of a folder or pattern.',
  help: `The format is told by the content. Opening reads headers only; pixels are read as they are needed, and are the \
stored numbers: never scaled, inverted, looked up or turned. A Zarr folder is one image, and any other folder a batch. \
The files of one OME set make one item.

A bare array (NPY, HDF5, raw) is \`X\`, \`YX\`, \`ZYX\`, \`CZYX\` or \`TCZYX\` unless \`axes\` gives a letter for each \
dimension. In other formats \`axes\` renames, in order, those of T, C and Z that are longer than 1, then Y and X: a stack \
of pages with \`axes: TYX\` is a film, and with \`axes: ZCYX\` and \`shape: [-1, 2, 512, 512]\` it has alternating \
channels. A renamed axis loses its step and its channel names.

A file that lacks planes is refused, unless \`incomplete\` is \`fill\`, which gives zeros for each plane that is not \
whole, or \`trim\`, which cuts the first of T, Z and C that is longer than 1 before the first index that lacks a plane.`,
  outputs: { image: 'image' },
  params: {
    path: path({ required: true, help: 'File, folder or pattern' }),
    series: param(
      { type: ['string', 'integer'], minimum: 0 },
      { help: 'Index or name of the image in the file, by default the first; "all" makes an item of each' },
      (series: string | number) => series,
    ),
    level: integer({ default: 0, minimum: 0, help: 'Pyramid level, 0 the finest' }),
    dataset: text({ help: 'Path inside an HDF5 file or a Zarr folder' }),
    axes: param({ type: 'string' }, { help: 'Letters of TCZYX, slowest first' }, parseAxes),
    shape: list('integer', { minItems: 1, maxItems: 5, help: 'Lengths to reshape to, in C order; one may be -1' }),
    offset: integer({ default: 0, minimum: 0, unit: 'bytes', help: 'Where the image starts within the file' }),
    size: integer({ minimum: 0, unit: 'bytes', help: 'How much of the file is the image; by default all the rest' }),
    dtype: dtype({ help: 'Reads raw pixels of this type; needs shape' }),
    byteOrder: choice(['little', 'big'], { default: 'little', help: 'Byte order of raw pixels' }),
    frameGap: integer({ default: 0, minimum: 0, unit: 'bytes', help: 'Gap between planes of raw pixels' }),
    pixelSize: number({ exclusiveMinimum: 0, unit: 'µm', help: "Pixel size in X and Y, in place of the file's" }),
    pixelSizeZ: number({ exclusiveMinimum: 0, unit: 'µm', help: "Step in Z, in place of the file's" }),
    timeStep: number({ exclusiveMinimum: 0, unit: 's', help: "Step in T, in place of the file's" }),
    incomplete: choice(['error', 'trim', 'fill'], { default: 'error', help: 'What to do if planes are missing' }),
  },
  check({ dtype, shape, axes }) {
    if (dtype && !shape) throw new ScopeflowError('dtype means raw pixels, which need a shape; give shape too');
    if (!shape) return;
    if (shape.some((length) => length < 1 && length !== -1) || shape.indexOf(-1) !== shape.lastIndexOf(-1))
      throw new ScopeflowError(`shape must hold lengths from 1 and at most one -1, but is [${shape.join(', ')}]`);
    if (axes && axes.length !== shape.length)
      throw new ScopeflowError(`axes has ${axes.length} letters and shape ${shape.length} lengths; give one for each`);
  },
  list: (params, work, ignores) =>
    (params.series === 'all' ? listSeries : listImages)(params.path, params, work, ignores),
  async run(_, params, work, { file = params.path, keys }) {
    const warn = (message: string): void => work.warn(message);
    if (params.series !== 'all') return { image: await readImage(file, params, warn) };
    const options = { ...params, series: Number(keys.series) };
    return { image: await imageIn(await openOnce(file, params, work), options, warn) };
  },
});

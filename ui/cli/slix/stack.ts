import { readdirSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import type { Shape } from '../../../engine/data/description.js';
import type { DType } from '../../../engine/data/dtype.js';
import { fileError, ScopeflowError } from '../../../engine/errors.js';
import { isFolder } from '../../../engine/files/pattern.js';
import { imageIn, openFile, readImage } from '../../../engine/formats/read.js';
import { naturalOrder } from '../../../engine/text/natural-order.js';

const ANGLE_FILE = /^(?!\.).*_p\d.*\.(tiff?|png|jpe?g|nii|h5)$/is;
/** Up to this many channels are the colours of a picture. */
const MOST_COLOURS = 4;

/** An input of the command, as far as its headers tell. */
export interface Stack {
  /** The file, or a folder's file for each angle. */
  readonly files: readonly string[];
  readonly isFolder: boolean;
  /** What the names of its results start with. */
  readonly stem: string;
  /** The type that SLIX would give its maximum. */
  readonly dtype: DType;
  readonly angles: number;
  /** Parameters of `image.read`. */
  readonly reading: Readonly<Record<string, unknown>>;
  /** Whether it comes in whole planes, and would come the same from the saved stack. */
  readonly isBetterReadBack: boolean;
}

const withoutExtension = (path: string): string => basename(path, extname(path));
const typeInSlix = (file: string, dtype: DType): DType =>
  dtype === 'float64' || /\.nii(\.gz)?$/i.test(file) ? 'float32' : dtype;

/** To SLIX each page is an angle, even if the file calls its pages frames or channels. */
const hasAnglesElsewhere = ({ t, c, z }: Shape): boolean => z === 1 && (c === 1 ? t > 1 : t === 1 && c > MOST_COLOURS);

async function stackInFile(path: string): Promise<Stack> {
  const file = await openFile(path);
  const { shape, dtype } = (await imageIn(file)).description;
  const isRenamed = hasAnglesElsewhere(shape);
  return {
    files: [path],
    isFolder: false,
    stem: withoutExtension(path),
    dtype: typeInSlix(path, dtype),
    angles: isRenamed ? shape.t * shape.c : shape.z,
    // /Image comes first, and the pyramid beside it is no reason for a warning.
    reading: { ...(isRenamed && { axes: 'ZYX' }), ...(file.format === 'hdf5' && { series: 0 }) },
    isBetterReadBack: false,
  };
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort(naturalOrder);
  } catch (error) {
    throw fileError(error, 'read', folder);
  }
}

async function stackInFolder(folder: string): Promise<Stack> {
  const planes = [];
  for (const name of namesIn(folder).filter((each) => ANGLE_FILE.test(each))) {
    const { description } = await readImage(join(folder, name));
    if (description.shape.z * description.shape.t === 1) planes.push({ name, ...description });
  }
  const refuse = (reason: string): never => {
    throw new ScopeflowError(reason, { file: folder });
  };
  if (planes.length === 0)
    refuse('the folder holds no picture with _p and a number in its name; name the angles like section_p01.tif');
  const [first] = planes;
  const sizeOf = ({ shape }: typeof first): string => `${shape.x} × ${shape.y} pixels`;
  const odd = planes.find((plane) => sizeOf(plane) !== sizeOf(first));
  if (odd)
    refuse(`${first.name} has ${sizeOf(first)} and ${odd.name} has ${sizeOf(odd)}; keep one measurement to a folder`);
  const isOneType = planes.every(({ dtype }) => dtype === first.dtype);
  return {
    files: planes.map(({ name }) => join(folder, name)),
    isFolder: true,
    stem: withoutExtension(first.name).replace(/_+p\d+_?/g, '_'),
    dtype: isOneType ? typeInSlix(first.name, first.dtype) : 'float32',
    angles: planes.length,
    reading: { series: 0 },
    isBetterReadBack: isOneType && /\.(png|jpe?g)$/i.test(first.name),
  };
}

/** Reads the headers of an input. */
export const stackAt = (path: string): Promise<Stack> =>
  isFolder(path) && !/\.zarr$/i.test(path) ? stackInFolder(path) : stackInFile(path);

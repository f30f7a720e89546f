import type { Work } from '../../compute/work.js';
import { type Description, planeCount } from '../../data/description.js';
import { bytesOf } from '../../data/dtype.js';
import type { Image } from '../../data/image.js';
import { ScopeflowError } from '../../errors.js';
import { sweep } from '../../pixels/sweep.js';
import { FileSink } from '../bytes/sink.js';
import {
  CLASSIC_LIMIT,
  directoryBytes,
  directorySize,
  type Field,
  headerOf,
  headerSize,
  planeFields,
  resolutionFields,
  textField,
} from './directory-writer.js';
import { COMPRESSION, TAG, TYPE } from './tags.js';

function descriptionOf({ shape, pixelSize, timeStep }: Description): string {
  const isCalibrated = Object.values(pixelSize).some((size) => size !== null);
  const lines = {
    // The oldest release that reads all of these.
    ImageJ: '1.11a',
    images: planeCount(shape),
    channels: shape.c > 1 && shape.c,
    slices: shape.z > 1 && shape.z,
    frames: shape.t > 1 && shape.t,
    hyperstack: planeCount(shape) > 1 && 'true',
    mode: shape.c > 1 && 'grayscale',
    unit: isCalibrated && 'micron',
    // Without a spacing, the step would be read as 1 µm.
    spacing: isCalibrated && (pixelSize.z ?? 0),
    finterval: timeStep ?? false,
  };
  return Object.entries(lines)
    .flatMap(([key, value]) => (value === false ? [] : `${key}=${value}\n`))
    .join('');
}

/** As ImageJ saves a stack: a directory, all the planes without gaps, and the other directories if they can be reached. */
export async function writeImageJ(image: Image, path: string, work: Work, provenance?: string): Promise<void> {
  const { description } = image;
  const { shape, dtype } = description;
  if (!['uint8', 'uint16', 'float32'].includes(dtype)) {
    throw new ScopeflowError(
      `an ImageJ hyperstack holds uint8, uint16 or float32, not ${dtype}; change the type with image.convert, or leave imagej out`,
    );
  }
  const [count, planeBytes] = [planeCount(shape), shape.y * shape.x * bytesOf(dtype)];
  const common = [...planeFields(shape, dtype, COMPRESSION.none), ...resolutionFields(description.pixelSize, 'µm')];
  const fieldsAt = (offset: number): Field[] => [
    ...common,
    [TAG.RowsPerStrip, TYPE.long, [shape.y]],
    [TAG.StripOffsets, TYPE.long, [offset]],
    [TAG.StripByteCounts, TYPE.long, [planeBytes]],
  ];
  const texts = [textField(TAG.ImageDescription, descriptionOf(description))];
  if (provenance) texts.push(textField(TAG.Provenance, provenance));
  const start = Math.ceil((headerSize(false) + directorySize([...texts, ...fieldsAt(0)], false)) / 16) * 16;
  const [end, size] = [Math.ceil((start + count * planeBytes) / 2) * 2, directorySize(fieldsAt(0), false)];
  const pages = end + count * size > CLASSIC_LIMIT ? 1 : count;
  const offsetOf = (page: number): number => (page < pages ? end + (page - 1) * size : 0);
  function* laterDirectories(): Generator<Buffer> {
    for (let page = 1; page < pages; page++)
      yield directoryBytes(fieldsAt(start + page * planeBytes), false, offsetOf(page), offsetOf(page + 1));
  }

  using sink = new FileSink(path);
  await sink.writePieces(
    [headerOf(false), directoryBytes([...texts, ...fieldsAt(start)], false, headerSize(false), offsetOf(1))],
    0,
  );
  await sweep(image, work, (block, { t, c, z, y }) => {
    const row = ((t * shape.z + z) * shape.c + c) * shape.y + y;
    return work.timed(() => sink.write(block.bytes, start + row * shape.x * bytesOf(dtype)));
  });
  await sink.writePieces(laterDirectories(), end);
}

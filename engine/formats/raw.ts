import { basename } from 'node:path';
import { bytesOf, type DType } from '../data/dtype.js';
import { ScopeflowError } from '../errors.js';
import { sidecarPath } from '../files/acquired.js';
import { decodeText } from '../text/decode.js';
import { productOf } from './arrays/array.js';
import { bareLevel, type Known } from './arrays/array-level.js';
import { contiguousArray } from './arrays/contiguous.js';
import { encodingOf } from './arrays/samples.js';
import { FileSink } from './bytes/sink.js';
import { type ByteSource, FileSource } from './bytes/source.js';
import type { ImageFile, ImageFormat } from './format.js';
import { corrupt } from './refusals.js';

const LONGEST_SIDECAR = 2 ** 20;

export interface RawLayout {
  readonly dtype: DType;
  readonly shape: readonly number[];
  readonly byteOrder?: 'little' | 'big';
  readonly frameGap?: number;
}

/** Works out a length of −1 from the size of the file, which may or may not end in a gap. */
function lengthsOf(size: number, { dtype, shape, frameGap = 0 }: RawLayout): readonly number[] {
  const open = shape.indexOf(-1);
  if (open < 0) return shape;
  const bytesFor = (length: number): number => {
    const lengths = shape.with(open, length);
    return productOf(lengths) * bytesOf(dtype) + productOf(lengths.slice(0, -2)) * frameGap;
  };
  const fitting = [size, size + frameGap].map((bytes) => (bytes - bytesFor(0)) / (bytesFor(1) - bytesFor(0)));
  const length = fitting.find((count) => Number.isInteger(count) && count > 0);
  if (length !== undefined) return shape.with(open, length);
  throw new ScopeflowError(
    `shape [${shape.join(', ')}] does not fit ${size} bytes of ${dtype}: -1 would be ${Number(fitting[0].toFixed(3))}; ` +
      'check shape, dtype and offset, or give the length if the file is truncated',
  );
}

/** Pixels without a header. */
export function openRaw(source: ByteSource, layout: RawLayout, known?: Known): ImageFile {
  const array = contiguousArray(source, {
    offset: 0,
    lengths: lengthsOf(source.size, layout),
    encoding: encodingOf(layout.dtype, layout.byteOrder === 'big'),
    planeGap: layout.frameGap,
  });
  return { format: 'raw', series: [{ levels: 1, level: () => bareLevel(array, known) }] };
}

const sidecarOf = ({ path }: ByteSource): string => sidecarPath(path);

/** A mesoSPIM stack, described by the `[key] value` lines of its sidecar. */
function openWithSidecar(source: ByteSource): ImageFile {
  const text = decodeText(new FileSource(sidecarOf(source)).upTo(0, LONGEST_SIDECAR));
  const lines = [...text.matchAll(/^\[([^\]\r\n]+)\][ \t]*(\S.*)$/gm)];
  const metadata = Object.fromEntries(lines.map(([, key, value]) => [key, value.trim()]));
  const numberOf = (key: string): number | null => (Number.isFinite(+metadata[key]) ? +metadata[key] : null);
  // mesoSPIM turns each frame before it stores it, so the camera's x is the height.
  const shape = ['z_planes', 'x_pixels', 'y_pixels'].map((key) => {
    const length = numberOf(key) ?? 0;
    if (Number.isInteger(length) && length > 0) return length;
    if (key === 'z_planes') return -1;
    throw corrupt(`its sidecar ${basename(sidecarOf(source))} gives no ${key}`);
  });
  const planes = Math.floor(source.size / (2 * shape[1] * shape[2]));
  const wasStopped = planes > 0 && (shape[0] < 0 || ['running', 'aborted', 'failed'].includes(metadata.Status));
  const pixel = Math.max(0, numberOf('Pixelsize in um') ?? 0) || null;
  const [start, end] = [numberOf('z_start'), numberOf('z_end')];
  return openRaw(
    source,
    { dtype: 'uint16', shape: wasStopped ? shape.with(0, planes) : shape },
    {
      pixelSize: { x: pixel, y: pixel, z: Math.abs(numberOf('z_stepsize') ?? 0) || null },
      position: { x: numberOf('x_pos'), y: numberOf('y_pos'), z: start },
      zDirection: start !== null && end !== null && end < start ? -1 : 1,
      channels: [{ name: metadata.Laser }],
      metadata,
    },
  );
}

export default {
  open: openWithSidecar,
  members: (source) => [sidecarOf(source)],
  async write(image, path, _, work) {
    using sink = new FileSink(path);
    await sink.writeSamples(image, 0, work);
  },
} satisfies ImageFormat;

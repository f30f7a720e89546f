import type { Block } from '../../compute/block.js';
import { defineKernel } from '../../compute/kernel.js';
import type { Axis } from '../../data/description.js';
import { filled } from '../../pixels/bands.js';
import { productOf, type StoredArray } from '../arrays/array.js';
import { arrayLevel } from '../arrays/array-level.js';
import { contiguousArray } from '../arrays/contiguous.js';
import { BufferSource, type ByteSource } from '../bytes/source.js';
import type { ImageFile } from '../format.js';
import { colourChannels } from '../pictures.js';
import { checkShape } from '../refusals.js';
import { BEST_RATIO, inflated, inflatedStart, piecesOf } from '../streams/inflate.js';
import { costly, StreamSource } from '../streams/stream-source.js';
import { type Header, readHeader } from './header.js';

const START_BYTES = 4096;

type Scale = NonNullable<Header['scale']>;

const scaleSamples = defineKernel(
  import.meta.url,
  'scaleSamples',
  ({ input: { data }, output, slope, intercept }: Scale & { input: Block; output: Block }) => {
    const scaled = output.data;
    for (let i = 0; i < data.length; i++) scaled[i] = data[i] * slope + intercept;
  },
);

function scaledArray(array: StoredArray, { encoding }: Header, scale: Scale): StoredArray {
  const dtype = encoding.kind === 'float' && encoding.bits === 64 ? 'float64' : 'float32';
  return {
    ...array,
    dtype,
    async read(box, work) {
      using input = await array.read(box, work);
      return await filled(dtype, input, (output) => work.compute(scaleSamples, { input, output, ...scale }));
    },
  };
}

/** The first `needed` bytes of what a gzip file holds, or as many as there are. */
async function gunzipped(file: ByteSource, needed: number): Promise<ByteSource> {
  // Its last field is its size, unless it is cut or was made of several. Only then must it be counted.
  const isWhole = needed <= file.size * BEST_RATIO && file.bytes(file.size - 4, 4).readUInt32LE() === needed % 2 ** 32;
  const pieces = (): AsyncGenerator<Buffer> => inflated(piecesOf(file), 'gzip', !isWhole);
  let size = isWhole ? needed : 0;
  if (!isWhole) for await (const { length } of pieces()) if ((size += length) >= needed) break;
  return new StreamSource(file.path, Math.min(size, needed), pieces);
}

export async function openNifti(file: ByteSource): Promise<ImageFile> {
  const isGzip = file.bytes(0, 2).readUInt16BE() === 0x1f8b;
  const start = isGzip ? new BufferSource(file.path, inflatedStart(file.upTo(0, START_BYTES), 'gzip')) : file;
  const header = readHeader(start);
  const { shape, offset, encoding, scale, isColour, pixelSize, timeStep } = header;
  checkShape(shape);
  const axes: Axis[] = isColour ? ['t', 'z', 'y', 'x', 'c'] : ['c', 't', 'z', 'y', 'x'];
  const lengths = axes.map((axis) => shape[axis]);
  const layout = { offset, lengths, encoding };
  const stored = isGzip
    ? costly(contiguousArray(await gunzipped(file, offset + (productOf(lengths) * encoding.bits) / 8), layout))
    : contiguousArray(file, layout);
  const known = { pixelSize, timeStep, channels: isColour ? colourChannels(shape.c) : undefined };
  const level = arrayLevel(scale ? scaledArray(stored, header, scale) : stored, axes, known);
  return { format: 'nifti', series: [{ levels: 1, level: () => level }] };
}

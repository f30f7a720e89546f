import { inflateSync } from 'node:zlib';
import { Block } from '../../compute/block.js';
import type { Work } from '../../compute/work.js';
import { byteSize, type Description, describe, planeCount } from '../../data/description.js';
import { bytesOf } from '../../data/dtype.js';
import { type Image, type Plane, PLANE_BY_PLANE, stripRows } from '../../data/image.js';
import { messageOf, type ScopeflowError } from '../../errors.js';
import { filled } from '../../pixels/bands.js';
import { reduce } from '../../pixels/sweep.js';
import { formatBytes } from '../../text/bytes.js';
import { quote } from '../../text/suggest.js';
import { decodeSamples, dtypeOf } from '../arrays/samples.js';
import { FileSink } from '../bytes/sink.js';
import { deflateInto } from '../deflate.js';
import type { Level, WriteOptions } from '../format.js';
import { corrupt, MOST_PLANE_BYTES, MOST_TEXT_BYTES, tooLarge, unsupported } from '../refusals.js';
import { childrenOf, type XmlElement } from '../xml.js';
import { omeDocument } from './document.js';
import { absentLevel, type OmeImage, planeIndexer } from './image.js';

type Decoder = (bytes: Buffer, most: number) => Buffer;

async function bzipDecoder(): Promise<Decoder> {
  const { default: bzip } = await import('seek-bzip');
  return (bytes, most) => {
    let [output, length, taken] = [Buffer.allocUnsafe(65536), 0, 0];
    const readByte = (): number => {
      if (taken === bytes.length) throw new Error('it ends early');
      return bytes[taken++];
    };
    const read = (target: Uint8Array, at: number, count: number): number => {
      for (let index = 0; index < count; index++) target[at + index] = readByte();
      return count;
    };
    const writeByte = (byte: number): void => {
      if (length === most) throw new Error('it is longer than the image');
      if (length === output.length) output = Buffer.concat([output], 2 * length);
      output[length++] = byte;
    };
    bzip.decode({ readByte, read }, { writeByte });
    return output.subarray(0, length);
  };
}

/** The bytes of a `BinData`, of which there may be at most `most`. */
function contentOf({ text, attributes }: XmlElement, most: number, bzip?: Decoder): Buffer {
  const bytes = Buffer.from(text, 'base64');
  const compression = attributes.Compression ?? 'none';
  try {
    if (compression === 'none' || bytes.length === 0) return bytes;
    if (compression === 'zlib') return inflateSync(bytes, { maxOutputLength: most });
    if (compression === 'bzip2' && bzip) return bzip(bytes, most);
  } catch (error) {
    throw corrupt(`a BinData does not decode to its size (${messageOf(error)})`);
  }
  throw unsupported(`the compression ${quote(compression)} of a BinData`);
}

/** Decoded and joined, the `BinData` are the planes. Only their lengths are kept; each is decoded again when it is read. */
export async function embeddedLevel(image: OmeImage): Promise<Level> {
  const { shape, encoding, pixels } = image;
  const elements = childrenOf(pixels, 'BinData');
  if (elements.length === 0) return absentLevel(image);
  if (pixels.attributes.Type === 'bit') throw unsupported('pixels of one bit in OME-XML');
  const description = describe({ ...image.describe(), shape, dtype: dtypeOf(encoding) });
  const size = encoding.bits / 8;
  const planeBytes = shape.y * shape.x * size;
  const total = planeCount(shape) * planeBytes;
  const most = Math.min(total, MOST_PLANE_BYTES);
  const bzip = elements.some(({ attributes }) => attributes.Compression === 'bzip2') ? await bzipDecoder() : undefined;
  const starts = [0];
  for (const element of elements) {
    if ((starts.at(-1) as number) < total)
      starts.push((starts.at(-1) as number) + contentOf(element, most, bzip).length);
  }
  const present = starts.at(-1) as number;
  let latest: { index: number; bytes: Buffer } | undefined;
  /** The last piece that starts at or before an offset. */
  const pieceAt = (offset: number): number => {
    let [low, high] = [0, starts.length - 2];
    for (let middle; low < high;)
      [low, high] = starts[(middle = Math.ceil((low + high) / 2))] <= offset ? [middle, high] : [low, middle - 1];
    return low;
  };
  const copy = (target: Uint8Array, offset: number): void => {
    for (let done = 0; done < target.length;) {
      const index = pieceAt(offset + done);
      if (latest?.index !== index) latest = { index, bytes: contentOf(elements[index], most, bzip) };
      done += latest.bytes.copy(target, done, offset + done - starts[index]);
    }
  };
  const indexOf = planeIndexer(image.order, shape);
  const read: Image['read'] = (region) =>
    filled(description.dtype, region, (block) => {
      const [start, rowBytes] = [indexOf(region) * planeBytes, region.width * size];
      for (let row = 0; row < region.height; row++)
        copy(
          block.bytes.subarray(row * rowBytes, (row + 1) * rowBytes),
          start + ((region.y + row) * shape.x + region.x) * size,
        );
      const stated = elements[pieceAt(start)].attributes.BigEndian;
      decodeSamples(block, stated === undefined ? encoding : { ...encoding, isBigEndian: /^(true|1)$/i.test(stated) });
    });
  const cause = `pixels are missing or truncated: it holds ${present} bytes of them, and its lengths need ${total}`;
  const isWhole = (plane: Plane): boolean => (indexOf(plane) + 1) * planeBytes <= present;
  return {
    image: { description, reading: { rows: stripRows(shape), order: [...image.order, 'y'] }, read },
    gaps: present < total ? { cause, isWhole } : undefined,
  };
}

const overLimit = (bytes: number): ScopeflowError =>
  tooLarge(`as OME-XML it takes ${formatBytes(bytes)} or more, and the limit is 256 MiB`, 'write .ome.tif');

/** Compressed pixels are taken to shrink to a half, as a camera's do. */
export function checkFitsOmeXml(description: Description, { compression }: WriteOptions): void {
  const bytes = (4 / 3) * byteSize(description) * (compression === 'deflate' ? 0.5 : 1);
  if (bytes > MOST_TEXT_BYTES) throw overLimit(bytes);
}

/** One `BinData` for each plane. */
export async function writeOmeXml(image: Image, path: string, options: WriteOptions, work: Work): Promise<void> {
  const { description } = image;
  const { shape, dtype } = description;
  const isCompressed = options.compression === 'deflate';
  if (!isCompressed) checkFitsOmeXml(description, options);
  work.checkMemory(4 * shape.y * shape.x * bytesOf(dtype), 'a plane of OME-XML', 'write .ome.tif');
  const [before, after] = omeDocument(description, options.provenance);
  const parts = [Buffer.from(before)];
  let length = parts[0].length + Buffer.byteLength(after) + 1;
  const encode = (plane: Block): Promise<Buffer> => {
    using packed = isCompressed ? Block.of('uint8', Math.ceil(1.13 * plane.byteLength) + 512) : undefined;
    const bytes = packed ? packed.bytes.subarray(0, deflateInto(packed, plane)) : plane.bytes;
    if ((length += (4 / 3) * bytes.length + 80) > MOST_TEXT_BYTES) throw overLimit(length);
    const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
    const attributes = `Compression="${isCompressed ? 'zlib' : 'none'}" BigEndian="false" Length="${text.length}"`;
    return Promise.resolve(Buffer.from(`\n<BinData ${attributes}>${text}</BinData>`));
  };
  await reduce(image, work, encode, (part) => parts.push(part as Buffer<ArrayBuffer>), {
    rows: shape.y,
    order: PLANE_BY_PLANE,
  });
  using sink = new FileSink(path);
  await sink.writePieces([...parts, Buffer.from(`${after}\n`)], 0);
}

import type { Description } from '../../data/description.js';
import type { DType } from '../../data/dtype.js';
import { ScopeflowError } from '../../errors.js';
import { type Encoding, encodingOf } from '../arrays/samples.js';
import type { ByteSource } from '../bytes/source.js';
import { corrupt, unsupported } from '../refusals.js';
import { asTyped, positive, toMicrometres, toSeconds } from '../units.js';

const CODES: Readonly<Record<DType, number>> = {
  uint8: 2,
  int16: 4,
  int32: 8,
  float32: 16,
  float64: 64,
  int8: 256,
  uint16: 512,
  uint32: 768,
};
const LONG_KINDS: Readonly<Record<number, Encoding['kind'] | undefined>> = { 1024: 'int', 1280: 'uint' };
const COLOUR_SAMPLES: Readonly<Record<number, number | undefined>> = { 128: 3, 2304: 4 };
const COMPLEX = [32, 1792, 2048];
const UNITS: Readonly<Record<number, string | undefined>> = { 1: 'm', 2: 'mm', 3: 'µm', 8: 's', 16: 'ms', 24: 'µs' };
const [MICROMETRES, SECONDS] = [3, 8];

/** Where the fields lie in each version. */
const ONE = { size: 348, magic: 344, type: 70, dim: 40, pixdim: 76, offset: 108, slope: 112, units: 123 };
const TWO = { size: 540, magic: 4, type: 12, dim: 16, pixdim: 104, offset: 168, slope: 176, units: 500 };
const LONGEST_IN_ONE = 32767;

export interface Header extends Pick<Description, 'shape' | 'pixelSize' | 'timeStep'> {
  readonly offset: number;
  readonly encoding: Encoding;
  /** Whether the channels are the interleaved samples of RGB or RGBA. */
  readonly isColour: boolean;
  readonly scale?: { readonly slope: number; readonly intercept: number };
}

function encodingFor(code: number, isBigEndian: boolean): Encoding {
  const dtype = COLOUR_SAMPLES[code] ? 'uint8' : (Object.keys(CODES) as DType[]).find((each) => CODES[each] === code);
  if (dtype) return encodingOf(dtype, isBigEndian);
  const kind = LONG_KINDS[code];
  if (kind) return { kind, bits: 64, isBigEndian };
  throw unsupported(COMPLEX.includes(code) ? 'complex samples' : `NIfTI type ${code}`, 'save plain real numbers');
}

export function readHeader(source: ByteSource): Header {
  const start = source.bytes(0, 4);
  const isLittle = [ONE.size, TWO.size].includes(start.readInt32LE());
  const at = (isLittle ? start.readInt32LE() : start.readInt32BE()) === TWO.size ? TWO : ONE;
  const bytes = source.bytes(0, at.size);
  const magic = bytes.toString('latin1', at.magic, at.magic + 2);
  if (magic === 'ni') throw unsupported('a NIfTI pair of .hdr and .img', 'save it as one .nii file');
  if (magic !== 'n+') throw corrupt('it has no NIfTI header');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const whole = (field: number, index = 0): number =>
    at === ONE ? view.getInt16(field + 2 * index, isLittle) : Number(view.getBigInt64(field + 8 * index, isLittle));
  const real = (field: number, index = 0): number =>
    at === ONE ? view.getFloat32(field + 4 * index, isLittle) : view.getFloat64(field + 8 * index, isLittle);

  const count = whole(at.dim);
  if (count < 1 || count > 7) throw corrupt(`it gives ${count} dimensions`);
  const [x, y, z, t, c, ...more] = [1, 2, 3, 4, 5, 6, 7].map((axis) => (axis > count ? 1 : whole(at.dim, axis)));
  if (more.some((length) => length > 1)) throw unsupported(`an array of ${count} dimensions`, 'save it with 1 to 5');
  const code = view.getInt16(at.type, isLittle);
  const colours = COLOUR_SAMPLES[code];
  if (colours && c > 1) throw unsupported('colour samples along with a fifth dimension');
  const offset = at === ONE ? real(at.offset) : whole(at.offset);
  if (!Number.isSafeInteger(offset) || offset < 0) throw corrupt(`it puts its pixels at byte ${offset}`);

  const units = at === ONE ? bytes[at.units] : view.getInt32(at.units, isLittle);
  const step = (axis: number): number => (at === ONE ? asTyped(real(at.pixdim, axis)) : real(at.pixdim, axis));
  const sizeOf = (axis: number): number | null => positive(toMicrometres(step(axis), UNITS[units & 7] ?? ''));
  const [slope, intercept] = [real(at.slope), Number.isFinite(real(at.slope, 1)) ? real(at.slope, 1) : 0];
  const isScaled = !colours && Number.isFinite(slope) && slope !== 0 && (slope !== 1 || intercept !== 0);
  return {
    shape: { t, c: colours ?? c, z, y, x },
    pixelSize: { x: sizeOf(1), y: sizeOf(2), z: sizeOf(3) },
    timeStep: positive(toSeconds(step(4), UNITS[units & 56] ?? '')),
    // Some programs leave the offset at 0.
    offset: Math.max(offset, at.size + 4),
    encoding: encodingFor(code, !isLittle),
    isColour: colours !== undefined,
    scale: isScaled ? { slope, intercept } : undefined,
  };
}

/** Version 1, little-endian, with the identity as its affine. The pixels follow at once. */
export function writeHeader({ shape, dtype, pixelSize, timeStep }: Description): Buffer {
  const lengths = [shape.x, shape.y, shape.z, shape.t, shape.c];
  if (Math.max(...lengths) > LONGEST_IN_ONE) {
    throw new ScopeflowError(
      `NIfTI holds at most ${LONGEST_IN_ONE} planes, rows or columns along an axis, but the image has ` +
        `${Math.max(...lengths)}; shorten it with image.crop or image.bin, or write .ome.tif`,
    );
  }
  const bytes = Buffer.alloc(ONE.size + 4);
  const sizes = [pixelSize.x, pixelSize.y, pixelSize.z];
  const hasSize = sizes.some((size) => size !== null);
  const steps = [...sizes.map((size) => size ?? Number(!hasSize)), timeStep ?? Number(!hasSize)];
  const count = Math.max(2, lengths.findLastIndex((length) => length > 1) + 1);
  bytes.writeInt32LE(ONE.size);
  [count, ...lengths, 1, 1].forEach((length, index) => bytes.writeInt16LE(length, ONE.dim + 2 * index));
  bytes.writeInt16LE(CODES[dtype], ONE.type);
  bytes.writeInt16LE(encodingOf(dtype).bits, ONE.type + 2);
  [1, ...steps, 1, 1, 1].forEach((step, index) => bytes.writeFloatLE(step, ONE.pixdim + 4 * index));
  bytes.writeFloatLE(bytes.length, ONE.offset);
  bytes.writeFloatLE(1, ONE.slope);
  bytes[ONE.units] = (hasSize ? MICROMETRES : 0) | (timeStep === null ? 0 : SECONDS);
  const [sformCode, sformRows, aligned] = [254, 280, 2];
  bytes.writeInt16LE(aligned, sformCode);
  for (const axis of [0, 1, 2]) bytes.writeFloatLE(1, sformRows + 4 * 5 * axis);
  bytes.write('n+1', ONE.magic);
  return bytes;
}

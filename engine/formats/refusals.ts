import { planeCount, type Shape } from '../data/description.js';
import { ScopeflowError } from '../errors.js';

export const MOST_PLANES = 2 ** 24;
export const MOST_PLANE_BYTES = 2 ** 31;
/** Of XML or JSON. */
export const MOST_TEXT_BYTES = 2 ** 28;

const COPY_AGAIN = 'copy or export it again';

/** A reader that can go on without what is cut off catches this. */
export class Truncated extends ScopeflowError {}

export const truncated = (cause: string, file?: string): ScopeflowError =>
  new Truncated(`the file is truncated: ${cause}; ${COPY_AGAIN}`, { file });

export const corrupt = (cause: string, file?: string): ScopeflowError =>
  new ScopeflowError(`the file is corrupt: ${cause}; ${COPY_AGAIN}`, { file });

export const unsupported = (what: string, remedy = 'convert the file to OME-TIFF first'): ScopeflowError =>
  new ScopeflowError(`unsupported: ${what}; ${remedy}`);

export const tooLarge = (cause: string, remedy = 'if that is not so, the header is damaged'): ScopeflowError =>
  new ScopeflowError(`too large: ${cause}; ${remedy}`);

/** Checks the lengths that a header gives, before anything is made from them. */
export function checkShape(lengths: Partial<Shape>): void {
  const shape = { t: 1, c: 1, z: 1, y: 1, x: 1, ...lengths };
  for (const [axis, length] of Object.entries(shape)) {
    if (!Number.isInteger(length) || length < 1) throw corrupt(`it gives ${axis.toUpperCase()} a length of ${length}`);
  }
  if (planeCount(shape) > MOST_PLANES)
    throw tooLarge(`it has ${planeCount(shape)} planes, and the limit is ${MOST_PLANES} a series`);
}

/** Of a piece of an array that is decoded whole. */
export function checkChunkSize(bytes: number): void {
  if (bytes <= 2 ** 30) return;
  throw tooLarge(`a chunk has ${bytes} bytes, and the limit is 1 GiB`, 'save it in smaller chunks');
}

export function checkTextSize(bytes: number, kind: 'XML' | 'JSON'): void {
  if (bytes > MOST_TEXT_BYTES) throw tooLarge(`it has ${bytes} bytes of ${kind}, and the limit is 256 MiB`);
}

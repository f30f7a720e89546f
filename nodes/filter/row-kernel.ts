/** The kernel of `filter.convolve` and `filter.deconvolve`: wired as an image, or given as a list. */
import type { Work } from '../../engine/compute/work.js';
import { formatShape, planeCount } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { list } from '../../engine/node/params.js';
import { samplesOf } from '../../engine/pixels/memory.js';

export const kernel = { type: 'image', optional: true, help: 'One row, such as kernel.generate gives' } as const;
export const weights = list('number', { minItems: 1, help: 'The kernel, if that input is not wired' });

export function checkKernel({ weights }: { weights?: readonly number[] }, wired: readonly string[]): void {
  if (!weights && !wired.includes('kernel'))
    throw new ScopeflowError('there is no kernel; wire the input kernel, or list its numbers in weights');
}

export async function kernelOf(
  wired: Image | undefined,
  listed: readonly number[] = [],
  work: Work,
): Promise<readonly number[]> {
  if (!wired) return listed;
  const { shape } = wired.description;
  if (planeCount(shape) * shape.y > 1)
    throw new ScopeflowError(
      `the kernel must be one row, but is ${formatShape(shape)}; cut one out with image.select and image.crop`,
    );
  const values = Array.from(await samplesOf(wired, work));
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw new ScopeflowError(`the kernel has ${values[bad]} at x = ${bad}; replace it with image.math`);
  return values;
}

export function checkKernelFits(taps: number, { description }: Image, remedy: string): void {
  if (taps > description.shape.x)
    throw new ScopeflowError(`the kernel has ${taps} samples, but a row only ${description.shape.x}; ${remedy}`);
}

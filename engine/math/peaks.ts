/** The full width at half maximum of a Gaussian, in σ. */
export const FWHM_PER_SIGMA = 2.35482;

/** The index of the pixel that a coordinate lies in. */
export const nearestPixel = (coordinate: number): number => Math.floor(coordinate + 0.5);

/** How far from `b` the parabola through three neighbouring samples peaks; 0 if they make none, or one is missing. */
export function vertexOf(a: number, b: number, c: number): number {
  const offset = (a - c) / (2 * (a - 2 * b + c));
  return Number.isFinite(offset) ? offset + 0 : 0;
}

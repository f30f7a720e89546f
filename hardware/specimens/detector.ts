/** In counts. */
export const READ_NOISE = 2;
export const SATURATION = 65535;

/** The share of the light that arrives at a place from 0 to 1 across and down, if `shading` is lost in the corners. */
export const vignette = (shading: number, across: number, down: number): number =>
  1 - (shading * ((2 * down - 1) ** 2 + (2 * across - 1) ** 2)) / 2;

import { indices } from '../../engine/compute/concurrency.js';
import { choice, integer, type Param } from '../../engine/node/params.js';

export interface Window {
  readonly radius: number;
  readonly radiusZ: number;
  readonly shape: 'square' | 'disc';
}

export const WINDOW_HELP = `A \`square\` window holds the pixels up to r = \`radius\` away along X and Y, and up to \
r_z = \`radiusZ\` planes away. A \`disc\` is the part of it inside the circle, or the ellipsoid, with those radii.`;

export const windowParams = (
  shape: Window['shape'],
  maximum: number,
): { [Name in keyof Window]: Param<Window[Name]> } => ({
  radius: integer({ default: 1, minimum: 0, maximum, unit: 'px', help: 'Reach of the window along X and Y' }),
  radiusZ: integer({
    default: 0,
    minimum: 0,
    maximum,
    unit: 'planes',
    help: 'Reach of the window along Z; 0 filters each plane on its own',
  }),
  shape: choice(['square', 'disc'], { default: shape, help: 'Shape of the window' }),
});

/** The window's cut through the plane `dz` away: how far it reaches along X in the rows 0, 1, … away. */
export function reachesAt({ radius, radiusZ, shape }: Window, dz: number): number[] {
  if (shape === 'square') return indices(radius + 1).map(() => radius);
  const limit = radiusZ === 0 ? radius ** 2 : Math.floor((radius ** 2 * (radiusZ ** 2 - dz ** 2)) / radiusZ ** 2);
  return indices(Math.floor(Math.sqrt(limit)) + 1).map((dy) => Math.floor(Math.sqrt(limit - dy ** 2)));
}

/** Pixels of a window that follow each other along X. */
export interface Run {
  readonly y: number;
  readonly x: number;
  readonly length: number;
}

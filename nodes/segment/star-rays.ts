import { indices } from '../../engine/compute/concurrency.js';
import type { Triple } from '../../engine/math/spread.js';

/** The wedge between three neighbouring rays. In a plane it lies between two, and the third points along Z. */
export interface Cone {
  /** The rays' indices; only two in a plane. */
  readonly rays: readonly number[];
  /** Multiplied by a point, each gives how far along that ray the point lies. None is negative inside the cone. */
  readonly duals: readonly Triple[];
}

/** The directions of a star's rays, and the cones that they cut space into. */
export interface Rays {
  readonly directions: readonly Triple[];
  readonly cones: readonly Cone[];
}

const dot = (a: Triple, b: Triple): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const minus = (a: Triple, b: Triple): Triple => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const over = (a: Triple, divisor: number): Triple => [a[0] / divisor, a[1] / divisor, a[2] / divisor];
const cross = (a: Triple, b: Triple): Triple => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

function raysOf(directions: Triple[], faces: number[][]): Rays {
  const cones = faces.flatMap((rays) => {
    const [a, b, c = [1, 0, 0] as const] = rays.map((ray) => directions[ray]);
    const volume = dot(a, cross(b, c));
    if (Math.abs(volume) < 1e-12) return [];
    return {
      rays,
      duals: [cross(b, c), cross(c, a), cross(a, b)].slice(0, rays.length).map((dual) => over(dual, volume)),
    };
  });
  return { directions, cones };
}

/** Rays at even angles, from +x towards +y. */
export function raysInPlane(count: number): Rays {
  const angles = indices(count).map((k) => (2 * Math.PI * k) / count);
  return raysOf(
    angles.map((angle) => [0, Math.sin(angle), Math.cos(angle)]),
    angles.map((_, k) => [k, (k + 1) % count]),
  );
}

/** The triangles with all other points on one side. For the hundred or so points of a star, trying all is quick. */
function hullOf(points: readonly Triple[]): number[][] {
  const faces: number[][] = [];
  for (let i = 0; i < points.length; i++) {
    const offsets = points.map((point) => minus(point, points[i]));
    for (let j = i + 1; j < points.length; j++) {
      for (let k = j + 1; k < points.length; k++) {
        const normal = cross(offsets[j], offsets[k]);
        const reaches = (side: number): boolean => offsets.some((offset) => side * dot(offset, normal) > 1e-12);
        if (!reaches(1) || !reaches(-1)) faces.push([i, j, k]);
      }
    }
  }
  return faces;
}

/** StarDist's golden spiral. Stretching the axes moves the points but leaves their hull's triangles as they are. */
export function raysInVolume(count: number, anisotropy: readonly number[]): Rays {
  const points = indices(count).map((k): Triple => {
    const z = (2 * k) / (count - 1) - 1;
    const [radius, angle] = [Math.sqrt(1 - z * z), k * Math.PI * (3 - Math.sqrt(5))];
    return [z, radius * Math.sin(angle), radius * Math.cos(angle)];
  });
  const stretched = points.map(([z, y, x]): Triple => [z / anisotropy[0], y / anisotropy[1], x / anisotropy[2]]);
  return raysOf(
    stretched.map((point) => over(point, Math.hypot(...point))),
    hullOf(points),
  );
}

import { Random } from '../../engine/math/random.js';

/** There is one bead in a cube of this edge on average, in µm. */
const PITCH = 50;
const EXTENT = 5000;

/** A Gaussian ball, at the stage position that centres it. */
export interface Bead {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly sigma: number;
  readonly brightness: number;
}

export const BEAD = { sigma: 4, brightness: 100 };
export const LANDMARK: Bead = { x: 300, y: -200, z: 50, sigma: 15, brightness: 2000 };

/** Where a point of the specimen is once that has been turned about `y`. */
export function turned<P extends { x: number; z: number }>(point: P, degrees: number): P {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return { ...point, x: point.x * cos + point.z * sin, z: point.z * cos - point.x * sin };
}

type Point = Readonly<Record<'x' | 'y' | 'z', number>>;

/** The turned beads of one laser that lie within `reach` of `centre` along each axis, and some that lie just beyond. */
export function* beadsNear(seed: number, laser: number, rot: number, centre: Point, reach: Point): Generator<Bead> {
  const cubes = EXTENT / PITCH;
  const isNear = (axis: keyof Point, at: number): boolean => Math.abs(at - centre[axis]) <= reach[axis] + PITCH;
  const middle = (index: number): number => (index + 0.5) * PITCH;
  const [alongX, alongZ] = [turned({ x: 1, z: 0 }, rot), turned({ x: 0, z: 1 }, rot)];
  for (let k = -cubes; k < cubes; k++) {
    for (let i = -cubes; i < cubes; i++) {
      if (!isNear('z', middle(i) * alongX.z + middle(k) * alongZ.z)) continue;
      if (!isNear('x', middle(i) * alongX.x + middle(k) * alongZ.x)) continue;
      for (let j = -cubes; j < cubes; j++) {
        if (!isNear('y', middle(j))) continue;
        const random = new Random(seed, laser, i, j, k);
        for (let count = random.poisson(1); count > 0; count--) {
          const [x, y, z] = [i, j, k].map((index) => (index + random.uniform()) * PITCH);
          yield { x: x * alongX.x + z * alongZ.x, y, z: x * alongX.z + z * alongZ.z, ...BEAD };
        }
      }
    }
  }
}

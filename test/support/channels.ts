import { Random } from '../../engine/math/random.js';

/* Slow and plain answers about two channels, given as a list of [a, b], for the fast code to be compared with. */

export type Voxel = [a: number, b: number];

export const sumOf = (voxels: Voxel[], term: (a: number, b: number) => number) =>
  voxels.reduce((sum, [a, b]) => sum + term(a, b), 0);

export const meansOf = (voxels: Voxel[]) =>
  [sumOf(voxels, (a) => a), sumOf(voxels, (_, b) => b)].map((sum) => sum / voxels.length);

/** Σ (a − ā)², Σ (b − b̄)² and Σ (a − ā)(b − b̄). */
export const scattersOf = (voxels: Voxel[], [ma, mb] = meansOf(voxels)) => [
  sumOf(voxels, (a) => (a - ma) ** 2),
  sumOf(voxels, (_, b) => (b - mb) ** 2),
  sumOf(voxels, (a, b) => (a - ma) * (b - mb)),
];

export function pearsonOf(voxels: Voxel[]) {
  if ([0, 1].some((k) => voxels.every((voxel) => voxel[k] === voxels[0][k]))) return NaN;
  const [aa, bb, ab] = scattersOf(voxels);
  return ab / Math.sqrt(aa * bb);
}

/** Whole numbers: a noisy background, and a quarter of the voxels bright in both, `b` by `gain` times as much. */
export function stained(count: number, seed: number, gain = 0.7): Voxel[] {
  const random = new Random(seed);
  return Array.from({ length: count }, () => {
    const light = random.uniform() < 0.25 ? random.between(0, 80) : 0;
    return [light + random.between(0, 20), (gain < 0 ? 100 : 0) + gain * light + random.between(0, 20)].map(
      Math.floor,
    ) as Voxel;
  });
}

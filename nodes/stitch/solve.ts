import { defineKernel } from '../../engine/compute/kernel.js';
import { nearestPixel } from '../../engine/math/peaks.js';
import type { Offset } from './geometry.js';
import type { Link } from './links.js';

const MOST_ERROR = 2;

/** Far coarser than the solver's own error, so that an exact half is rounded as one. */
const settled = (value: number): number => Math.round(value * 1e6) / 1e6;

const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, index) => sum + value * b[index], 0);

/** For each tile, the first of those that it is linked to by any path. */
function leadersOf(count: number, links: readonly Link[]): number[] {
  const leaders = Array.from({ length: count }, (_, tile) => tile);
  const leaderOf = (tile: number): number => {
    while (leaders[tile] !== tile) tile = leaders[tile] = leaders[leaders[tile]];
    return tile;
  };
  for (const { first, second } of links) {
    const both = [leaderOf(first), leaderOf(second)];
    leaders[Math.max(...both)] = Math.min(...both);
  }
  return leaders.map((_, tile) => leaderOf(tile));
}

/**
 * Improves `solution` until it minimises Σ (o[second] − o[first] − shift)², up to a constant for each linked group.
 * Conjugate gradients need only the links, where a matrix would grow with the square of the tiles.
 */
function relax(solution: Float64Array, links: readonly Link[], axis: keyof Offset): void {
  const spread = (pullOf: (link: Link) => number): Float64Array => {
    const pulls = new Float64Array(solution.length);
    for (const link of links) {
      const pull = pullOf(link);
      pulls[link.second] += pull;
      pulls[link.first] -= pull;
    }
    return pulls;
  };
  const residual = spread(({ first, second, shift }) => shift[axis] - solution[second] + solution[first]);
  const direction = residual.slice();
  let error = dot(residual, residual);
  for (let round = 0; error > 1e-20 && round < 10 * solution.length; round++) {
    const change = spread(({ first, second }) => direction[second] - direction[first]);
    const step = error / dot(direction, change);
    if (!(step > 0 && step < Infinity)) break;
    for (let tile = 0; tile < solution.length; tile++) {
      solution[tile] += step * direction[tile];
      residual[tile] -= step * change[tile];
    }
    const before = error;
    error = dot(residual, residual);
    for (let tile = 0; tile < solution.length; tile++)
      direction[tile] = residual[tile] + (error / before) * direction[tile];
  }
}

/** The whole-pixel corrections that fit the links best, and the links that were believed. */
export const solveLinks = defineKernel(
  import.meta.url,
  'solveLinks',
  ({ count, links }: { count: number; links: readonly Link[] }): { corrections: Offset[]; kept: readonly Link[] } => {
    const [ys, xs] = [new Float64Array(count), new Float64Array(count)];
    const isOff = ({ first, second, shift }: Link): boolean =>
      settled(Math.hypot(ys[second] - ys[first] - shift.y, xs[second] - xs[first] - shift.x)) > MOST_ERROR;
    let kept = links;
    for (;;) {
      relax(ys, kept, 'y');
      relax(xs, kept, 'x');
      const off = kept.filter(isOff);
      if (off.length === 0) break;
      const weakest = off.reduce((weak, link) => (link.correlation < weak.correlation ? link : weak));
      kept = kept.filter((link) => link !== weakest);
    }
    const corrections = leadersOf(count, kept).map((leader, tile) => ({
      y: nearestPixel(settled(ys[tile] - ys[leader])),
      x: nearestPixel(settled(xs[tile] - xs[leader])),
    }));
    return { corrections, kept };
  },
  { slow: true },
);

import { Block, holding } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { ARRAY_OF, type FloatType } from '../../engine/data/dtype.js';
import { converted } from '../../engine/expression/rows.js';
import { findRuns } from '../../engine/math/runs.js';
import type { Extent } from '../../engine/math/extent.js';
import type { Triple } from '../../engine/math/spread.js';
import { raysInPlane, raysInVolume } from './star-rays.js';
import { overlapOf, type Shape, Stencil } from './star-shapes.js';

/** A candidate is a row of numbers: its probability, its map pixel's z, y and x, and from here on its distances. */
export const DISTANCES = 4;

export interface Gathering {
  /** The probability, then each ray's distance, in a box of the maps. Planes lie one below the other. */
  readonly maps: Block[];
  readonly corner: Triple;
  readonly depth: number;
  /** Of the whole maps. */
  readonly extent: Extent;
  readonly border: number;
  readonly minProbability: number;
  readonly dtype: FloatType;
}

export const gatherCandidates = defineKernel(import.meta.url, 'gatherCandidates', (gathering: Gathering) => {
  const { corner, extent, border, minProbability, dtype } = gathering;
  using maps = holding(gathering.maps.map((map) => converted(map, dtype)));
  const [{ data: probability, width }, height] = [maps[0], maps[0].height / gathering.depth];
  const isInside = (at: number, length: number): boolean => length === 1 || (at >= border && at < length - border);
  const pixels: number[] = [];
  for (let i = 0; i < probability.length; i++) if (probability[i] > minProbability) pixels.push(i);
  const rows = new ARRAY_OF[dtype](pixels.length * (DISTANCES + maps.length - 1));
  let end = 0;
  for (const i of pixels) {
    const z = corner[0] + Math.floor(i / (width * height));
    const y = corner[1] + (Math.floor(i / width) % height);
    const x = corner[2] + (i % width);
    if (!isInside(z, extent.depth) || !isInside(y, extent.height) || !isInside(x, extent.width)) continue;
    rows.set([probability[i], z, y, x], end);
    let ray = 1;
    while (ray < maps.length && Number.isFinite((rows[end + DISTANCES + ray - 1] = maps[ray].data[i]))) ray++;
    if (ray === maps.length) end += DISTANCES + ray - 1;
  }
  return rows.slice(0, end);
});

/** The side, in pixels, of the cells by which kept shapes are looked up. */
const CELL = 32;

function cellsOf({ low, high }: Shape, { height, width }: Extent): number[] {
  const cells: number[] = [];
  const [first, last] = [low, high].map((corner) => corner.map((at) => Math.floor(at / CELL)));
  for (let z = first[0]; z <= last[0]; z++) {
    for (let y = first[1]; y <= last[1]; y++) {
      for (let x = first[2]; x <= last[2]; x++)
        cells.push((z * Math.ceil(height / CELL) + y) * Math.ceil(width / CELL) + x);
    }
  }
  return cells;
}

const boxesMeet = (a: Shape, b: Shape): boolean =>
  a.low.every((low, axis) => low <= b.high[axis] && b.low[axis] <= a.high[axis]);

/** The runs of shapes numbered from 1, where a shared pixel goes to the earlier. */
function runsOf(shapes: readonly Shape[], width: number): Uint32Array {
  const rows = new Map<number, number[]>();
  for (let label = shapes.length; label > 0; label--) {
    const { runs } = shapes[label - 1];
    for (let at = 0; at < runs.length; at += 3) {
      if (!rows.has(runs[at])) rows.set(runs[at], []);
      rows.get(runs[at])?.push(label, runs[at + 1], runs[at + 2]);
    }
  }
  using line = Block.zeros('uint32', width);
  const all: number[] = [];
  for (const [row, strokes] of [...rows].sort(([a], [b]) => a - b)) {
    for (let at = 0; at < strokes.length; at += 3) line.data.fill(strokes[at], strokes[at + 1], strokes[at + 2]);
    using runs = findRuns(line, row);
    for (const entry of runs.data) all.push(entry);
    for (let at = 0; at < strokes.length; at += 3) line.data.fill(0, strokes[at + 1], strokes[at + 2]);
  }
  return Uint32Array.from(all);
}

export interface Selecting {
  readonly candidates: Block;
  /** Of the result. */
  readonly extent: Extent;
  readonly grid: Triple;
  /** Given for stars in three dimensions. */
  readonly anisotropy: readonly number[] | undefined;
  readonly maxOverlap: number;
}

export interface Star {
  readonly centre: Triple;
  readonly probability: number;
}

/** Takes candidates by falling probability, dropping each that overlaps one already kept too much. */
export const selectStars = defineKernel(
  import.meta.url,
  'selectStars',
  ({ candidates: { data, width, height }, extent, grid, anisotropy, maxOverlap }: Selecting) => {
    const count = width - DISTANCES;
    const stencil = new Stencil(anisotropy ? raysInVolume(count, anisotropy) : raysInPlane(count), extent);
    const order = Array.from({ length: height }, (_, row) => row * width).sort(
      (a, b) =>
        data[b] - data[a] || data[a + 1] - data[b + 1] || data[a + 2] - data[b + 2] || data[a + 3] - data[b + 3],
    );
    const near = new Map<number, Shape[]>();
    const shapes: Shape[] = [];
    const stars: Star[] = [];
    for (const at of order) {
      const centre: Triple = [(data[at + 1] * grid[0]) | 0, (data[at + 2] * grid[1]) | 0, (data[at + 3] * grid[2]) | 0];
      const shape = stencil.shapeOf(centre, data.subarray(at + DISTANCES, at + width));
      const cells = cellsOf(shape, extent);
      const hides = (kept: Shape): boolean =>
        boxesMeet(shape, kept) && overlapOf(shape, kept) / Math.min(shape.size, kept.size) > maxOverlap;
      if (cells.some((cell) => near.get(cell)?.some(hides))) continue;
      for (const cell of cells) near.set(cell, [...(near.get(cell) ?? []), shape]);
      shapes.push(shape);
      stars.push({ centre, probability: data[at] });
    }
    return { stars, runs: runsOf(shapes, extent.width) };
  },
  { slow: true },
);

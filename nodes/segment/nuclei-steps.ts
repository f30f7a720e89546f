import type { Block } from '../../engine/compute/block.js';
import { distanceMap, type Spacing } from '../../engine/math/distance.js';
import { countEqualBins, finiteExtremes } from '../../engine/math/equal-bins.js';
import { fillHoles } from '../../engine/math/holes.js';
import { boxExtreme, squareOpening } from '../../engine/math/morphology.js';
import { percentileInPlace } from '../../engine/math/order-statistics.js';
import type { Extent } from '../../engine/math/extent.js';
import { otsuBin } from '../../engine/math/thresholds.js';
import { assign, blurred, calculated } from './relief.js';
import { forEachIsland } from './split.js';
import { summitsOf } from './summits.js';

type Floats = Block<'float32'>;

/** A plane or volume, scaled to 0 … 1. */
export interface Field {
  readonly values: Floats;
  readonly extent: Extent;
  readonly spacing: Spacing;
}

/** The diameter that is assumed when the image tells none. */
export const USUAL_DIAMETER = 20;
const MOST_SAMPLES = 2 ** 18;
const BINS = 256;
/** Contrast below this, out of 1, is the rounding of float32. */
const ROUNDING = 1e-6;

/** The median of a value over the pixels where it is not NaN; over an even scatter of them, if they are many. */
export function typical(count: number, valueAt: (pixel: number) => number): number {
  const tries = Math.min(count, MOST_SAMPLES);
  const sample = new Float32Array(tries);
  let found = 0;
  for (let i = 0; i < tries; i++) {
    // Steps of the golden ratio fall in with no row length or pattern of the camera.
    const value = valueAt(count > tries ? Math.floor((i + ((i * 0.6180339887498949) % 1)) * (count / tries)) : i);
    if (value === value) sample[found++] = value;
  }
  return percentileInPlace(sample.subarray(0, found), 50);
}

/** The root mean square of how far pixels stand above both neighbours: the noise where single photons are counted. */
function spikesOf(data: Float32Array): number {
  let squares = 0;
  for (let i = 1; i < data.length - 1; i++) {
    const spike = data[i] - Math.max(data[i - 1], data[i + 1]);
    if (spike > 0) squares += spike * spike;
  }
  return Math.sqrt(squares / data.length);
}

/** The standard deviation of the noise, from the steps between neighbours along X. */
export function noiseOf({ data, width }: Floats): number {
  const step = typical(data.length - 1, (i) => ((i + 1) % width === 0 ? NaN : Math.abs(data[i + 1] - data[i])));
  return step > 0 ? (1.4826 / Math.SQRT2) * step : spikesOf(data);
}

function otsuOf(block: Floats): number {
  const { min, max } = finiteExtremes(block);
  if (min === max) return min;
  return min + ((otsuBin(countEqualBins(block, { min, max }, BINS)) + 0.5) * (max - min)) / BINS;
}

function roughMask({ values, extent, spacing }: Field): Block<'uint8'> {
  using smooth = blurred(values, 2, extent, spacing);
  using ground = squareOpening(smooth, 75, extent.depth);
  // The root keeps a few bright nuclei from lifting the threshold over the dim ones.
  assign(smooth, 'sqrt(a - b)', { a: smooth, b: ground });
  return calculated('uint8', 'a > level', { a: smooth, level: otsuOf(smooth) });
}

/** Twice the median radius of the discs that fit a rough mask, each weighted by its radius so that specks count little. */
export function estimateDiameter(field: Field): number {
  const { extent, spacing } = field;
  using mask = roughMask(field);
  using heights = distanceMap(mask, extent, spacing);
  const radii: number[] = [];
  forEachIsland({ mask, heights, extent, connectivity: 'face' }, undefined, (terrain) => {
    for (const place of summitsOf(terrain, 1)) radii.push(terrain.heights[place]);
  });
  let rest = radii.reduce((sum, radius) => sum + radius, 0) / 2;
  const middle = radii.sort((a, b) => a - b).find((radius) => (rest -= radius) <= 0);
  return middle ? Math.max(2 * middle, 6) : USUAL_DIAMETER;
}

/**
 * Fills `mask` with the pixels above 0.4 of the brightest nearby, so that each nucleus is cut at its own brightness.
 * Returns that relative brightness, for the caller to release.
 */
export function outline(mask: Block, field: Field, diameter: number, noise: number, sensitivity: number): Floats {
  const { values, extent, spacing } = field;
  const { depth, height, width } = extent;
  using coarse = blurred(values, 0.1 * diameter, extent, spacing);
  using fine = blurred(values, 0.03 * diameter, extent, spacing);
  {
    using ground = squareOpening(coarse, Math.round(2 * diameter), depth);
    for (const block of [coarse, fine]) assign(block, 'a - b', { a: block, b: ground });
  }
  const level = otsuOf(fine);
  // An opening runs along the troughs of the noise, so the background still lies a little above it.
  const base = typical(fine.length, (i) => (fine.data[i] <= level ? coarse.data[i] : NaN)) || 0;
  const floor = Math.max(0.4 * (level - base), (20 * noise) / diameter, ROUNDING) / sensitivity;
  const reach = (step: number): number => Math.round((0.35 * diameter) / step);
  using peak = boxExtreme(coarse, 'max', { z: reach(spacing.z), y: reach(spacing.y), x: reach(1) }, depth);
  assign(mask, 'peak - base > least && fine - base > 0.4 * (peak - base)', { fine, peak, base, least: floor });
  for (let z = 0; z < depth; z++) {
    using plane = mask.crop(z * height, 0, height, width);
    fillHoles(plane);
  }
  assign(coarse, '(coarse - base) / max(peak - base, least)', { coarse, peak, base, least: floor });
  return coarse.retain();
}

import type { Block } from '../compute/block.js';
import { bytesOf, type FloatType } from '../data/dtype.js';
import { rowLoop } from '../expression/rows.js';
import { type FineGrid, peakOnGrid, type Vector } from './correlation-grid.js';
import correlation from './correlation.wasm.js';
import { forwardFft, inverseFft, newSpectrum, type PanelSource } from './fft.js';
import type { Extent } from './extent.js';
import { lineOf } from './fft-lines.js';
import { momentsOf, statisticsFrom } from './moments.js';
import vectors from './vectors.wasm.js';

/** Whitening drops the frequencies below this share of the strongest. */
const WEAKEST = 1e-12;
/** Correlations this close, as a share of the highest possible, differ only by rounding. */
const TIE = { float32: 0, float64: 1e-13 };

/** A 3-D grid with more points than this along an axis is climbed, not searched whole. */
const MOST_POINTS = 24;
const MOST_CLIMBS = 16;

type Spectrum = Block<FloatType>;

interface Peak {
  readonly shift: Vector;
  readonly value: number;
}

/**
 * Fills `spectrum` with the transform of a frame, scaled to mean 0 and variance 1. Returns false, and fills nothing,
 * if the frame is blank: constant or NaN. A volume's planes lie one below the other.
 */
export function frameSpectrum(extent: Extent, frame: Block, spectrum: Spectrum): boolean {
  const { mean, std, min, max } = statisticsFrom(momentsOf(frame));
  if (!(max > min && std > 0 && std < Infinity)) return false;
  using load = rowLoop('(a - mean) * scale', { a: frame.dtype }, spectrum.dtype, ['mean', 'scale']);
  forwardFft(extent, spectrum, (row, address) => load(address, extent.width, frame.at(row), mean, 1 / std));
  return true;
}

function whitened(plain: PanelSource, panels: number, elements: number): PanelSource {
  using line = lineOf(elements);
  let largest = 0;
  for (let panel = 0; panel < panels; panel++) {
    plain(panel, line.address);
    largest = Math.max(largest, correlation().largestMagnitude(line.address, elements));
  }
  return (panel, address) => {
    plain(panel, address);
    correlation().whiten(address, elements, Math.max(WEAKEST * largest, 1e-300));
  };
}

const signed = (index: number, length: number): number => (index > length / 2 ? index - length : index);

/** The first highest value of the inverse transform, and its shift. */
function wholePixelPeak(extent: Extent, dtype: FloatType, source: PanelSource, tie: number): Peak {
  const { depth, height, width } = extent;
  using scratch = newSpectrum(extent, dtype);
  let [value, bestRow, bestColumn] = [-Infinity, 0, 0];
  const takeRow = (row: number, batch: Spectrum, rowInBatch: number): void => {
    const highest = vectors().highest(bytesOf(dtype), batch.at(rowInBatch), width);
    if (highest <= value + tie) return;
    [value, bestRow, bestColumn] = [highest, row, 0];
    while (batch.data[rowInBatch * batch.width + bestColumn] < highest - tie) bestColumn++;
  };
  inverseFft(extent, scratch, takeRow, source);
  return {
    shift: [signed(Math.floor(bestRow / height), depth), signed(bestRow % height, height), signed(bestColumn, width)],
    value,
  };
}

/**
 * The peak on a fine grid in 3-D, without visiting its millions of points. The correlation has no detail finer than a
 * pixel, so a coarse grid finds the hill, and small windows of the fine one climb it.
 */
function climbedPeak(search: (grid: FineGrid) => Peak, { centre, points, upsample }: FineGrid): Peak {
  const stride = Math.round(Math.sqrt(points / 1.5));
  const [lowest, highest] = [stride - Math.floor(points / 2), Math.ceil(points / 2) - 1 - stride];
  const stepsTo = (shift: Vector): number[] => shift.map((at, axis) => Math.round((at - centre[axis]) * upsample));
  const windowAt = (shift: Vector): number[] => stepsTo(shift).map((step) => Math.min(Math.max(step, lowest), highest));
  const shiftAt = (steps: number[]): Vector =>
    steps.map((step, axis) => (centre[axis] * upsample + step) / upsample) as unknown as Vector;
  let peak = search({ centre, points: Math.ceil(points / stride), upsample: upsample / stride });
  for (let climb = 0; climb < MOST_CLIMBS; climb++) {
    const middle = windowAt(peak.shift);
    peak = search({ centre: shiftAt(middle), points: 2 * stride + 1, upsample });
    if (windowAt(peak.shift).every((step, axis) => Math.abs(step - middle[axis]) <= 0.6 * stride)) break;
  }
  return { shift: shiftAt(stepsTo(peak.shift)), value: peak.value };
}

const crossPowerOf =
  (extent: Extent, a: Spectrum, b: Spectrum): PanelSource =>
  (panel, address) =>
    correlation().crossPower(bytesOf(a.dtype), address, a.at(panel), b.at(panel), extent.depth * extent.height);

/** Pearson's r of two results of `frameSpectrum`, once the second is moved, circularly, by a shift. */
export function correlationAt(extent: Extent, a: Spectrum, b: Spectrum, shift: Vector): number {
  const { value } = peakOnGrid(extent, a.dtype, crossPowerOf(extent, a, b), { centre: shift, points: 1, upsample: 1 });
  return Math.min(value / (extent.depth * extent.height * extent.width) ** 2, 1);
}

export interface Step {
  /** What moves the second frame onto the first, in pixels. */
  readonly shift: Vector;
  /** Pearson's r of the frames once one is moved, circularly, by that shift. */
  readonly correlation: number;
}

/** Compares two results of `frameSpectrum`, to 1/`upsample` of a pixel. Whitening needs float64 spectra. */
export function stepBetween(
  extent: Extent,
  a: Spectrum,
  b: Spectrum,
  { upsample, whiten }: { upsample: number; whiten: boolean },
): Step {
  const { dtype } = a;
  const elements = extent.depth * extent.height;
  const pixels = elements * extent.width;
  const plain = crossPowerOf(extent, a, b);
  const source = whiten ? whitened(plain, a.height, elements) : plain;
  let peak = wholePixelPeak(extent, dtype, source, TIE[dtype] * (whiten ? pixels : pixels ** 2));
  if (upsample > 1) {
    const search = (grid: FineGrid): Peak => peakOnGrid(extent, dtype, source, grid);
    const grid = { centre: peak.shift, points: Math.ceil(1.5 * upsample), upsample };
    peak = extent.depth > 1 && grid.points > MOST_POINTS ? climbedPeak(search, grid) : search(grid);
  }
  const { shift, value } = peak;
  return { shift, correlation: whiten ? correlationAt(extent, a, b, shift) : Math.min(value / pixels ** 2, 1) };
}

/** The phase correlation of two planes' float64 spectra at each whole shift within `reach`, in storage order. */
export function phaseCorrelations(
  extent: Extent,
  a: Spectrum,
  b: Spectrum,
  reach: number,
  take: (dy: number, dx: number, value: number) => void,
): void {
  const { height, width } = extent;
  const plain: PanelSource = (panel, address) =>
    correlation().crossPower(bytesOf(a.dtype), address, a.at(panel), b.at(panel), height);
  using scratch = newSpectrum(extent, a.dtype);
  const takeRow = (row: number, batch: Spectrum, rowInBatch: number): void => {
    if (Math.abs(signed(row, height)) > reach) return;
    for (let column = 0; column < width; column++) {
      const dx = signed(column, width);
      if (Math.abs(dx) <= reach) take(signed(row, height), dx, batch.data[rowInBatch * batch.width + column]);
    }
  };
  inverseFft(extent, scratch, takeRow, whitened(plain, a.height, height));
}

import type { Block } from '../compute/block.js';
import { bytesOf, type FloatType } from '../data/dtype.js';
import { rowLoop } from '../expression/rows.js';
import { peakOnGrid, type Vector } from './correlation-grid.js';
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

type Spectrum = Block<FloatType>;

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
function wholePixelPeak(
  extent: Extent,
  dtype: FloatType,
  source: PanelSource,
  tie: number,
): { shift: Vector; value: number } {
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
  const plain: PanelSource = (panel, address) =>
    correlation().crossPower(bytesOf(dtype), address, a.at(panel), b.at(panel), elements);
  const source = whiten ? whitened(plain, a.height, elements) : plain;
  let peak = wholePixelPeak(extent, dtype, source, TIE[dtype] * (whiten ? pixels : pixels ** 2));
  if (upsample > 1)
    peak = peakOnGrid(extent, dtype, source, { centre: peak.shift, points: Math.ceil(1.5 * upsample), upsample });
  if (whiten) peak = peakOnGrid(extent, dtype, plain, { centre: peak.shift, points: 1, upsample: 1 });
  return { shift: peak.shift, correlation: Math.min(peak.value / pixels ** 2, 1) };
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

/**
 * Fourier transforms of real planes and volumes of any size.
 *
 * A spectrum holds the frequencies kx = 0 … ⌊width/2⌋; the others are their conjugates. It is a block with a row for
 * each *panel* of as many kx as a vector has lanes. A panel has an element for each (kz, ky), so the transforms along
 * Y and Z run on memory that lies together.
 */
import { Block } from '../compute/block.js';
import { bytesOf, type FloatType } from '../data/dtype.js';
import { staggered } from './convolve.js';
import type { Extent } from './extent.js';
import { ELEMENT, lanesOf, lineOf, type LineTransform, lineTransform } from './fft-lines.js';
import fft from './fft.wasm.js';

/** Writes the `depth · height` elements of a panel to an address. */
export type PanelSource = (panel: number, address: number) => void;

export const frequencyCount = ({ width }: Extent): number => Math.floor(width / 2) + 1;

function layoutOf(extent: Extent, dtype: FloatType): { width: number; height: number } {
  const lanes = lanesOf(dtype);
  // The spare elements keep panels from lying a power of two apart, where they would evict each other from the cache.
  const elements = 8 * Math.ceil((extent.depth * extent.height) / 8) + 10;
  return { width: elements * 2 * lanes, height: Math.ceil(frequencyCount(extent) / lanes) };
}

export function spectrumBytes(extent: Extent, dtype: FloatType): number {
  const { width, height } = layoutOf(extent, dtype);
  return width * height * bytesOf(dtype);
}

export function newSpectrum(extent: Extent, dtype: FloatType): Block<FloatType> {
  const { width, height } = layoutOf(extent, dtype);
  return Block.of(dtype, width, height);
}

/** One frequency of a spectrum, as [re, im]. `row` is kz·height + ky. */
export function frequencyAt(spectrum: Block<FloatType>, row: number, kx: number): [number, number] {
  const lanes = lanesOf(spectrum.dtype);
  const index = Math.floor(kx / lanes) * spectrum.width + 2 * lanes * row + (kx % lanes);
  return [spectrum.data[index], spectrum.data[index + lanes]];
}

/** The transforms along X. Two real rows go through each lane, as the real and the imaginary part of one line. */
class Rows implements Disposable {
  /** The real rows in work. */
  readonly batch: Block<FloatType>;
  readonly #line: Block;
  readonly #halves: Block;
  readonly #transform: LineTransform;
  readonly #lanes: number;
  readonly #size: number;

  constructor(
    private readonly width: number,
    private readonly spectrum: Block<FloatType>,
  ) {
    const { dtype } = spectrum;
    [this.#lanes, this.#size] = [lanesOf(dtype), bytesOf(dtype)];
    this.batch = Block.zeros(dtype, staggered(width), 2 * this.#lanes);
    this.#line = lineOf(width + this.#lanes);
    this.#halves = Block.zeros('uint8', 2 * ELEMENT * spectrum.height * this.#lanes);
    this.#transform = lineTransform(width, dtype);
  }

  forward(firstRow: number): void {
    const line = this.#line.address;
    this.#exchangeRows(true);
    this.#transform.run(line, line, ELEMENT);
    fft().separate(this.#size, this.#halves.address, line, this.width);
    this.#exchangeHalves(firstRow, false);
  }

  inverse(firstRow: number): void {
    const line = this.#line.address;
    this.#exchangeHalves(firstRow, true);
    fft().unite(this.#size, line, this.#halves.address, this.width);
    this.#transform.run(line, line, ELEMENT, true);
    this.#exchangeRows(false);
  }

  [Symbol.dispose](): void {
    for (const held of [this.batch, this.#line, this.#halves, this.#transform]) held[Symbol.dispose]();
  }

  #exchangeRows(isInwards: boolean): void {
    for (let part = 0; part < 2; part++) {
      const line = [this.#line.address + 16 * part, this.#lanes * ELEMENT, ELEMENT];
      const rows = [this.batch.at(part * this.#lanes), 16, this.batch.width * this.#size];
      this.#transpose(isInwards ? line : rows, isInwards ? rows : line, Math.ceil(this.width / this.#lanes));
    }
  }

  #exchangeHalves(firstRow: number, isInwards: boolean): void {
    const { spectrum } = this;
    for (let part = 0; part < 4; part++) {
      const halves = [this.#halves.address + 16 * part, this.#lanes * 2 * ELEMENT, 2 * ELEMENT];
      const panels = [
        spectrum.address + (firstRow + (part >> 1) * this.#lanes) * ELEMENT + 16 * (part & 1),
        spectrum.width * this.#size,
        ELEMENT,
      ];
      this.#transpose(isInwards ? halves : panels, isInwards ? panels : halves, spectrum.height);
    }
  }

  /** Each side is an address, the step from square to square, and the step from lane to lane. */
  #transpose(to: number[], from: number[], count: number): void {
    fft().transpose(this.#size, to[0], to[1], to[2], from[0], from[1], from[2], count);
  }
}

function transformPanels(
  { depth, height }: Extent,
  spectrum: Block<FloatType>,
  isInverse: boolean,
  prepare?: PanelSource,
): void {
  using alongY = lineTransform(height, spectrum.dtype);
  using alongZ = lineTransform(depth, spectrum.dtype);
  const plane = height * ELEMENT;
  for (let panel = 0; panel < spectrum.height; panel++) {
    const start = spectrum.at(panel);
    prepare?.(panel, start);
    for (let at = start; at < start + depth * plane; at += plane) alongY.run(at, at, ELEMENT, isInverse);
    for (let at = start; depth > 1 && at < start + plane; at += ELEMENT) alongZ.run(at, at, plane, isInverse);
  }
}

/** Fills a spectrum. `loadRow` writes row z·height + y, as floats of the spectrum's type, to the address it is given. */
export function forwardFft(
  extent: Extent,
  spectrum: Block<FloatType>,
  loadRow: (row: number, address: number) => void,
): void {
  using rows = new Rows(extent.width, spectrum);
  const { batch } = rows;
  const count = extent.depth * extent.height;
  for (let first = 0; first < count; first += batch.height) {
    for (let i = 0; i < batch.height; i++) {
      if (first + i < count) loadRow(first + i, batch.at(i));
      else batch.data.fill(0, i * batch.width, (i + 1) * batch.width);
    }
    rows.forward(first);
  }
  transformPanels(extent, spectrum, false);
}

/**
 * Transforms a spectrum back, unscaled, overwriting it. `takeRow` is shown each row in order, as a row of a block. With
 * `source`, each panel is made just before it is used, which saves a pass over memory.
 */
export function inverseFft(
  extent: Extent,
  spectrum: Block<FloatType>,
  takeRow: (row: number, batch: Block<FloatType>, rowInBatch: number) => void,
  source?: PanelSource,
): void {
  transformPanels(extent, spectrum, true, source);
  using rows = new Rows(extent.width, spectrum);
  const { batch } = rows;
  const count = extent.depth * extent.height;
  // Rows past the last share their lines with real ones, which must not be spoilt by what the memory held before.
  for (let panel = 0; panel < spectrum.height; panel++) fft().clear(spectrum.at(panel) + count * ELEMENT, batch.height);
  for (let first = 0; first < count; first += batch.height) {
    rows.inverse(first);
    for (let i = 0; i < batch.height && first + i < count; i++) takeRow(first + i, batch, i);
  }
}

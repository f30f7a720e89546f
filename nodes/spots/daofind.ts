import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { byteSize } from '../../engine/data/description.js';
import { bytesOf, exactFloat, type FloatType } from '../../engine/data/dtype.js';
import { staggered, weightedSum } from '../../engine/math/convolve.js';
import { grown, withNeighbours } from '../../engine/pixels/neighbours.js';
import { pass, stripsOf } from '../../engine/pixels/sweep.js';
import { type Finder, levelling, type Levels } from './finder.js';
import { type Limits, type Square, StarShape } from './star-shape.js';
import loops from './summits.wasm.js';

export interface Settings extends Limits {
  readonly sigma: number;
  readonly excludeBorder: boolean;
}

interface Search extends Settings, Levels {
  /** Full-width rows from `top`, with two radii to either side of those that are searched, where the plane has them. */
  readonly strip: Block;
  readonly top: number;
  readonly from: number;
  readonly to: number;
  /** Of the plane. */
  readonly height: number;
}

/** The latest rows of a plane, with a margin of zeros. Few enough are in work to stay in the processor's cache. */
class Ring implements Square, Disposable {
  readonly data: Block<FloatType>['data'];
  readonly rows: Int32Array;
  readonly #block: Block<FloatType>;

  constructor(
    precision: FloatType,
    width: number,
    count: number,
    private readonly radius: number,
  ) {
    this.#block = Block.zeros(precision, staggered(width + 2 * radius), count);
    this.data = this.#block.data;
    this.rows = new Int32Array(2 * radius + 1);
  }

  /** The index of the first pixel of a row, which may lie above the plane. */
  indexOf(y: number): number {
    const { width, height } = this.#block;
    return ((y + 2 * height) % height) * width + this.radius;
  }

  at(y: number): number {
    return this.#block.at(0, this.indexOf(y));
  }

  /** Clears a row from a column on. */
  clear(y: number, x = 0): void {
    this.data.fill(0, this.indexOf(y) + x, this.indexOf(y) - this.radius + this.#block.width);
  }

  centreOn(y: number): void {
    for (let k = 0; k < this.rows.length; k++) this.rows[k] = this.indexOf(y + k - this.radius);
  }

  [Symbol.dispose](): void {
    this.#block.release();
  }
}

const findStars = defineKernel(import.meta.url, 'findStars', (search: Search) => {
  const { strip, top, from, to, height, background, least } = search;
  const shape = new StarShape(search.sigma);
  const { radius, downs, acrosses } = shape;
  const { width } = strip;
  const precision = exactFloat(strip.dtype);
  const size = bytesOf(precision);
  const margin = search.excludeBorder ? radius : 0;
  using load = levelling(strip.dtype, precision);
  using convolve = weightedSum(shape.kernel, precision);
  using values = new Ring(precision, width, 3 * radius + 1, radius);
  using responses = new Ring(precision, width, 2 * radius + 1, radius);
  using taps = Block.of('uint32', downs.length);
  using columns = Block.of('uint32', width);
  const found: number[] = [];

  const respond = (y: number): void => {
    if (y < 0 || y >= height) return responses.clear(y);
    for (let k = 0; k < downs.length; k++) taps.data[k] = values.at(y + downs[k]) + acrosses[k] * size;
    convolve(responses.at(y), width, 0, taps.address);
    // The sums are written in whole vectors, into the margin.
    responses.clear(y, width);
  };
  const collect = (y: number): void => {
    const count = loops().summits(
      size,
      columns.address,
      responses.at(y - 1),
      responses.at(y),
      responses.at(y + 1),
      width,
      least,
    );
    values.centreOn(y);
    responses.centreOn(y);
    for (let k = 0; k < count; k++) {
      const x = columns.data[k];
      if (x >= margin && x < width - margin && shape.isPeak(responses, x))
        shape.measure(values, responses, y, x, search, found);
    }
  };
  for (let y = from - 2 * radius; y < to + 2 * radius; y++) {
    if (y < 0 || y >= height) values.clear(y);
    else load(values.at(y), width, strip.at(y - top), background);
    if (y >= from) respond(y - radius);
    const searched = y - 2 * radius;
    if (searched >= Math.max(from, margin) && searched < height - margin) collect(searched);
  }
  return Float64Array.from(found);
});

export function daofind(settings: Settings): Finder {
  const { radius, kernel } = new StarShape(settings.sigma);
  return {
    norm: Math.sqrt(kernel.reduce((sum, weight) => sum + weight ** 2, 0)),
    shapes: ['sharpness', 'roundness1', 'roundness2'],
    async find(plane, levels, work) {
      const { shape } = plane.description;
      const strips = [...stripsOf(plane, withNeighbours(plane, { z: 0, y: 2 * radius }).reading)];
      const found: Float64Array[] = [];
      await pass(
        strips,
        { count: strips.length, bytes: byteSize(plane.description) },
        work,
        async (region, inner, i) => {
          const area = grown(region, 2 * radius, shape);
          using strip = await plane.read(area, inner);
          const rows = { top: area.y, from: region.y, to: region.y + region.height, height: shape.y };
          found[i] = await inner.compute(findStars, { ...settings, ...levels, ...rows, strip });
        },
      );
      return found;
    },
  };
}

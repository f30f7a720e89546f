import type { Block } from '../../engine/compute/block.js';
import { ARRAY_OF, type FloatType, type Samples } from '../../engine/data/dtype.js';
import type { Connectivity } from '../../engine/math/components.js';
import { boundsOf, END, ROW, RUN, type Runs, START } from '../../engine/math/runs.js';
import type { Extent } from '../../engine/math/extent.js';

/** A pixel of the object that belongs to no part yet. */
export const OPEN = -1;

/** What a terrain needs, in bytes for each pixel of the image, if one object fills it. */
export const TERRAIN_SCRATCH = 20;

/**
 * One object at a time, copied into a box of its own with a margin. So it fits the processor's cache, and a neighbour
 * is always a fixed step away, with no test for the border.
 */
export class Terrain {
  /** For each place in the box: 0 outside the object, else `OPEN` or the number of a part, from 1. */
  parts = new Int32Array();
  /** For each place in the object. NaN is lowest. */
  heights: Samples<FloatType>;
  /** The object's places, in raster order, and their indices in the image. */
  places = new Uint32Array();
  origins = new Uint32Array();
  /** From a place to its neighbours, in raster order. */
  readonly steps: Int32Array;
  readonly #neighbours: (readonly [number, number, number])[] = [];
  #lists = new Uint32Array();

  constructor(
    private readonly source: Block<FloatType>,
    private readonly runs: Runs,
    private readonly extent: Extent,
    connectivity: Connectivity,
  ) {
    for (const dz of extent.depth > 1 ? [-1, 0, 1] : [0]) {
      for (const dy of [-1, 0, 1]) {
        for (const dx of [-1, 0, 1]) {
          const away = dz * dz + dy * dy + dx * dx;
          if (away === 1 || (away > 1 && connectivity === 'full')) this.#neighbours.push([dz, dy, dx]);
        }
      }
    }
    this.steps = new Int32Array(this.#neighbours.length);
    this.heights = new ARRAY_OF[source.dtype](0);
  }

  /** Takes the object that has these runs, all of it `OPEN`. */
  load(own: Uint32Array): void {
    const { depth, height, width } = this.extent;
    const { size, zMin, zMax, yMin, yMax, xMin, xMax } = boundsOf(this.runs, own, height);
    const margin = depth > 1 ? 1 : 0;
    const row = xMax - xMin + 3;
    const plane = row * (yMax - yMin + 3);
    this.assign(0);
    this.#makeRoom(plane * (zMax - zMin + 1 + 2 * margin), size);
    this.#neighbours.forEach(([dz, dy, dx], i) => (this.steps[i] = dz * plane + dy * row + dx));
    const { parts, heights, places, origins } = this;
    const [data, values] = [this.runs.data, this.source.data];
    for (let i = 0, pixel = 0; i < own.length; i++) {
      const at = own[i] * RUN;
      const z = Math.floor(data[at + ROW] / height);
      const place = (z - zMin + margin) * plane + (data[at + ROW] - z * height - yMin + 1) * row + 1 - xMin;
      const origin = data[at + ROW] * width;
      for (let x = data[at + START], end = data[at + END]; x < end; x++, pixel++) {
        const value = values[origin + x];
        heights[place + x] = value === value ? value : -Infinity;
        parts[place + x] = OPEN;
        places[pixel] = place + x;
        origins[pixel] = origin + x;
      }
    }
  }

  /** Gives every pixel of the object to one part. */
  assign(part: number): void {
    const { parts, places } = this;
    for (let i = 0; i < places.length; i++) parts[places[i]] = part;
  }

  /** Writes each part's label into the image. What is still open gets the label at index 0. */
  write(labels: Uint32Array, labelOf: ArrayLike<number>): void {
    const { parts, places, origins } = this;
    for (let i = 0; i < places.length; i++) labels[origins[i]] = labelOf[Math.max(parts[places[i]], 0)];
  }

  #makeRoom(box: number, size: number): void {
    if (box > this.parts.length) {
      this.parts = new Int32Array(box);
      this.heights = new ARRAY_OF[this.source.dtype](box);
    }
    if (2 * size > this.#lists.length) this.#lists = new Uint32Array(2 * size);
    this.places = this.#lists.subarray(0, size);
    this.origins = this.#lists.subarray(size, 2 * size);
  }
}

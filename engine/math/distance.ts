import { Block } from '../compute/block.js';
import { rowLoop } from '../expression/rows.js';
import type { Extent } from './extent.js';

/** How many pixels along X a step along Z or Y counts for. */
export interface Spacing {
  readonly z: number;
  readonly y: number;
}

/** Tells, along a line, which of several sites is nearest: the lowest of their parabolas (Felzenszwalb, Huttenlocher). */
export class Envelope {
  readonly #places: Float64Array;
  readonly #offsets: Float64Array;
  readonly #tags: Uint32Array;
  /** Where each parabola becomes the lowest. */
  readonly #starts: Float64Array;
  #count = 0;
  #current = 0;

  constructor(sites: number) {
    this.#places = new Float64Array(sites);
    this.#offsets = new Float64Array(sites);
    this.#tags = new Uint32Array(sites);
    this.#starts = new Float64Array(sites);
  }

  get isEmpty(): boolean {
    return this.#count === 0;
  }

  /** The tag of the site that the last `squaredAt` found. */
  get tag(): number {
    return this.#tags[this.#current];
  }

  clear(): void {
    this.#count = this.#current = 0;
  }

  /** Adds a site, no earlier on the line than those before it. `offset` is its squared distance from the line. */
  add(place: number, offset: number, tag: number): void {
    let start = -Infinity;
    let last = this.#count - 1;
    for (; last >= 0; last--) {
      const gap = place - this.#places[last];
      if (gap === 0 && offset >= this.#offsets[last]) return;
      start = ((offset - this.#offsets[last]) / gap + place + this.#places[last]) / 2;
      if (start > this.#starts[last]) break;
    }
    this.#starts[last + 1] = last < 0 ? -Infinity : start;
    this.#places[last + 1] = place;
    this.#offsets[last + 1] = offset;
    this.#tags[last + 1] = tag;
    this.#count = last + 2;
  }

  /** The squared distance to the nearest site. Places must be asked for in rising order. */
  squaredAt(place: number): number {
    while (this.#current + 1 < this.#count && this.#starts[this.#current + 1] < place) this.#current++;
    const gap = place - this.#places[this.#current];
    return gap * gap + this.#offsets[this.#current];
  }
}

/** Turns 0 and infinity into steps to the nearest 0 along the slowest axis, whole rows at a time, and squares them. */
function scanSlowest(squared: Float32Array, tags: Uint32Array | undefined, stride: number, step: number): void {
  for (let i = stride; i < squared.length; i++) {
    if (squared[i] === 0) continue;
    squared[i] = squared[i - stride] + 1;
    if (tags) tags[i] = tags[i - stride];
  }
  for (let i = squared.length - 1; i >= 0; i--) {
    const steps = squared[i];
    if (i >= stride && steps + 1 < squared[i - stride]) {
      squared[i - stride] = steps + 1;
      if (tags) tags[i - stride] = tags[i];
    }
    if (steps !== 0) squared[i] = steps * step * (steps * step);
  }
}

/** Takes one more axis into account. No site beyond a 0 can be the nearest, so only the stretches between them cost. */
function scanLine(
  squared: Float32Array,
  tags: Uint32Array | undefined,
  start: number,
  stride: number,
  length: number,
  step: number,
  envelope: Envelope,
): void {
  for (let first = 0, end = 0; first < length; first = ++end) {
    while (end < length && squared[start + end * stride] !== 0) end++;
    if (end === first) continue;
    envelope.clear();
    for (let i = Math.max(first - 1, 0); i <= end && i < length; i++) {
      const at = start + i * stride;
      if (squared[at] < Infinity) envelope.add(i * step, squared[at], tags ? tags[at] : 0);
    }
    if (envelope.isEmpty) continue;
    for (let i = first; i < end; i++) {
      squared[start + i * stride] = envelope.squaredAt(i * step);
      if (tags) tags[start + i * stride] = envelope.tag;
    }
  }
}

/**
 * The exact Euclidean distance transform, in place. `squared` holds 0 at the sites and infinity elsewhere, and gets
 * each pixel's squared distance to the nearest site. In `labels`, each pixel gets that site's label.
 */
export function nearestSites(
  { data: squared }: Block<'float32'>,
  { depth, height, width }: Extent,
  spacing: Spacing,
  labels?: Block<'uint32'>,
): void {
  const [envelope, tags] = [new Envelope(Math.max(height, width)), labels?.data];
  if (depth === 1) scanSlowest(squared, tags, width, spacing.y);
  else scanSlowest(squared, tags, width * height, spacing.z);
  for (let z = 0; depth > 1 && z < depth; z++) {
    for (let x = 0; x < width; x++) scanLine(squared, tags, z * width * height + x, width, height, spacing.y, envelope);
  }
  for (let row = 0; row < depth * height; row++) scanLine(squared, tags, row * width, 1, width, 1, envelope);
}

/** Each pixel's distance to the nearest one outside the mask, or 0 if there is none, for the caller to release. */
export function distanceMap(mask: Block, extent: Extent, spacing: Spacing): Block<'float32'> {
  using start = rowLoop('a ? far : 0', { a: mask.dtype }, 'float32', ['far']);
  using finish = rowLoop('a < far ? sqrt(a) : 0', { a: 'float32' }, 'float32', ['far']);
  const distances = Block.of('float32', mask.width, mask.height);
  start(distances.address, mask.length, mask.address, Infinity);
  nearestSites(distances, extent, spacing);
  finish(distances.address, mask.length, distances.address, Infinity);
  return distances;
}

import { OPEN, type Terrain } from './terrain.js';

/** A binary heap of places that gives the highest first, and the earliest in a tie. */
class Queue {
  size = 0;
  #heights = new Float64Array(256);
  /** For each entry its turn, then its place. */
  #entries = new Uint32Array(512);
  #turn = 0;

  add(place: number, height: number): void {
    if (this.size === this.#heights.length) this.#grow();
    let slot = this.size++;
    for (let parent = (slot - 1) >> 1; slot > 0 && this.#heights[parent] < height; parent = (slot - 1) >> 1) {
      this.#move(slot, parent);
      slot = parent;
    }
    this.#heights[slot] = height;
    this.#entries[2 * slot] = this.#turn++;
    this.#entries[2 * slot + 1] = place;
  }

  take(): number {
    const place = this.#entries[1];
    const last = --this.size;
    let slot = 0;
    for (let child = 1; child < last; child = 2 * slot + 1) {
      if (child + 1 < last && this.#precedes(child + 1, child)) child++;
      if (this.#precedes(last, child)) break;
      this.#move(slot, child);
      slot = child;
    }
    this.#move(slot, last);
    return place;
  }

  #precedes(a: number, b: number): boolean {
    const heights = this.#heights;
    return heights[a] > heights[b] || (heights[a] === heights[b] && this.#entries[2 * a] < this.#entries[2 * b]);
  }

  #move(to: number, from: number): void {
    this.#heights[to] = this.#heights[from];
    this.#entries[2 * to] = this.#entries[2 * from];
    this.#entries[2 * to + 1] = this.#entries[2 * from + 1];
  }

  #grow(): void {
    const [heights, entries] = [this.#heights, this.#entries];
    (this.#heights = new Float64Array(2 * heights.length)).set(heights);
    (this.#entries = new Uint32Array(2 * entries.length)).set(entries);
  }
}

/** Grows the parts over the open pixels, always from the highest pixel of their edges, so a plateau is shared evenly. */
export function flood({ parts, heights, places, steps }: Terrain): void {
  const queue = new Queue();
  for (let i = 0; i < places.length; i++) {
    const place = places[i];
    if (parts[place] === OPEN) continue;
    let k = 0;
    while (k < steps.length && parts[place + steps[k]] !== OPEN) k++;
    if (k < steps.length) queue.add(place, heights[place]);
  }
  while (queue.size > 0) {
    const place = queue.take();
    for (let k = 0; k < steps.length; k++) {
      const other = place + steps[k];
      if (parts[other] !== OPEN) continue;
      parts[other] = parts[place];
      queue.add(other, heights[other]);
    }
  }
}

import { indices } from '../../compute/concurrency.js';
import { productOf, stridesOf } from '../arrays/array.js';
import { type ChunkKey, FAN_OUT, indexNode, indexNodeBytes, NOWHERE } from './messages.js';

/** Where a dataset's chunks are, and the B-tree that says so. The tree can be laid out for only the first of them. */
export class ChunkIndex {
  readonly addresses: Float64Array;
  readonly sizes: Uint32Array;
  readonly nodeBytes: number;
  /** The addresses of the tree's nodes, by level from the leaves up. The last level has the root. */
  readonly nodes: number[][] = [[]];
  readonly #strides: readonly number[];

  constructor(
    private readonly grid: readonly number[],
    private readonly chunks: readonly number[],
  ) {
    this.addresses = new Float64Array(productOf(grid));
    this.sizes = new Uint32Array(this.addresses.length);
    this.nodeBytes = indexNodeBytes(grid.length);
    this.#strides = stridesOf(grid);
    while (this.nodesFor(this.sizes.length, this.nodes.length - 1) > 1) this.nodes.push([]);
  }

  get root(): number {
    return this.nodes[this.nodes.length - 1][0];
  }

  nodesFor(chunks: number, level: number): number {
    return Math.ceil(chunks / FAN_OUT ** (level + 1));
  }

  /** Gives a place to each node that the first so many chunks need, and that has none yet. */
  placeNodes(chunks: number, allocate: () => number): void {
    for (const [level, own] of this.nodes.entries())
      while (own.length < this.nodesFor(chunks, level)) own.push(allocate());
  }

  /** The nodes of the tree over the first `chunks` that differ from those over the first `before`, children first. */
  *changedNodes(chunks: number, before = 0): Generator<{ address: number; bytes: Buffer }> {
    for (const [level, own] of this.nodes.entries()) {
      const count = this.nodesFor(chunks, level);
      const [below, children] = [
        level === 0 ? this.addresses : this.nodes[level - 1],
        this.nodesFor(chunks, level - 1),
      ];
      // From the right, so that none points to a sibling that is not written yet.
      for (let node = count - 1; node >= Math.max(0, this.nodesFor(before, level) - 1); node--) {
        const first = node * FAN_OUT;
        const members = Array.from(below.slice(first, Math.min(first + FAN_OUT, children)));
        const keys = indices(members.length + 1).map((child) =>
          this.#keyOf((first + child) * FAN_OUT ** level, chunks),
        );
        const siblings = [own[node - 1] ?? NOWHERE, node + 1 < count ? own[node + 1] : NOWHERE];
        yield { address: own[node], bytes: indexNode(level, siblings, keys, members) };
      }
    }
  }

  /** The key after the last is that of the chunk which would come next. */
  #keyOf(wanted: number, chunks: number): ChunkKey {
    const chunk = Math.min(wanted, chunks);
    const starts = this.#strides.map(
      (stride, axis) => this.chunks[axis] * (Math.floor(chunk / stride) % (axis === 0 ? Infinity : this.grid[axis])),
    );
    return { bytes: chunk < chunks ? this.sizes[chunk] : 0, starts };
  }
}

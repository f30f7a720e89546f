import { constants } from 'node:zlib';
import { Block } from '../../compute/block.js';
import { indices } from '../../compute/concurrency.js';
import { defineKernel } from '../../compute/kernel.js';
import type { Work } from '../../compute/work.js';
import { bytesOf, type DType } from '../../data/dtype.js';
import { productOf, stridesOf } from '../arrays/array.js';
import { tileOf } from '../arrays/chunked.js';
import simd from '../arrays/shuffle.wasm.js';
import { FileSink } from '../bytes/sink.js';
import { adler32, deflatePart, LAST_BLOCK, roomToDeflate, ZLIB_HEADER } from '../deflate.js';
import {
  type ChunkKey,
  datasetHeader,
  type DatasetHeader,
  FAN_OUT,
  groupHeader,
  indexNode,
  indexNodeBytes,
  NOWHERE,
  superblock,
  SUPERBLOCK_BYTES,
  type Values,
} from './messages.js';

/** The members of a group: the address of a dataset, or a group. */
export type Tree = Map<string, Tree | number>;

export function link(tree: Tree, [name, ...rest]: readonly string[], address: number): void {
  if (rest.length === 0) return void tree.set(name, address);
  if (!tree.has(name)) tree.set(name, new Map());
  link(tree.get(name) as Tree, rest, address);
}

export function valuesFrom(dtype: Values['dtype'], lengths: number[], numbers: number[]): Values {
  return {
    dtype,
    lengths,
    bytes: new Uint8Array((dtype === 'int32' ? Int32Array : Float64Array).from(numbers).buffer),
  };
}

/**
 * A new HDF5 file. It is laid out here because h5wasm takes no chunks that are compressed already, and so would do all
 * the work on one thread.
 */
export class Hdf5Sink extends FileSink {
  #end = SUPERBLOCK_BYTES;

  /** The address of room for so many bytes. */
  allocate(bytes: number): number {
    return (this.#end += bytes) - bytes;
  }

  async append(bytes: Uint8Array): Promise<number> {
    const address = this.allocate(bytes.length);
    await this.write(bytes, address);
    return address;
  }

  async addValues({ dtype, lengths, bytes }: Values): Promise<number> {
    const storage = { address: await this.append(bytes), bytes: bytes.length };
    return this.append(datasetHeader({ dtype, lengths, storage }));
  }

  async finish(root: Tree): Promise<void> {
    await this.write(superblock(await this.#addGroup(root), this.#end), 0);
  }

  async #addGroup(tree: Tree): Promise<number> {
    const links = new Map<string, number>();
    for (const [name, member] of tree)
      links.set(name, typeof member === 'number' ? member : await this.#addGroup(member));
    return this.append(groupHeader(links));
  }
}

interface Tiling {
  readonly band: Block;
  readonly output: Block;
  readonly height: number;
  readonly width: number;
  readonly isDeflated: boolean;
}

/** Each byte of the samples is a part of its own, as the low ones are noise and the high ones hardly change. */
function shuffledAndDeflated({ address, length, dtype }: Block): Uint8Array {
  using shuffled = Block.of('uint8', length, bytesOf(dtype));
  simd().shuffle(shuffled.address, address, length, shuffled.height);
  const parts = indices(shuffled.height).map((byte) => {
    using row = shuffled.crop(byte, 0, 1, length);
    return deflatePart(row, { strategy: constants.Z_RLE });
  });
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32BE(adler32(shuffled));
  return Buffer.concat([ZLIB_HEADER, ...parts, LAST_BLOCK, checksum]);
}

/** Puts a band's chunks one after another, and gives their sizes. */
const encodeHdf5Band = defineKernel(import.meta.url, 'encodeHdf5Band', (tiling: Tiling): number[] => {
  const { band, output, height, width, isDeflated } = tiling;
  const sizes: number[] = [];
  let end = 0;
  for (let y = 0; y < band.height; y += height) {
    for (let x = 0; x < band.width; x += width) {
      using tile = tileOf(band, { y, x, height, width });
      const bytes = isDeflated ? shuffledAndDeflated(tile) : tile.bytes;
      output.bytes.set(bytes, end);
      end += bytes.length;
      sizes.push(bytes.length);
    }
  }
  return sizes;
});

/** A dataset that is being written in tiles of its planes, in any order. */
export class TiledDataset {
  readonly chunks: readonly number[];
  readonly #grid: readonly number[];
  readonly #addresses: Float64Array;
  readonly #sizes: Uint32Array;

  constructor(
    private readonly sink: Hdf5Sink,
    private readonly dtype: DType,
    private readonly lengths: readonly number[],
    tile: number,
    private readonly isDeflated: boolean,
  ) {
    this.chunks = lengths.map((length, axis) => (axis < lengths.length - 2 ? 1 : Math.min(tile, length)));
    this.#grid = lengths.map((length, axis) => Math.ceil(length / this.chunks[axis]));
    this.#addresses = new Float64Array(productOf(this.#grid));
    this.#sizes = new Uint32Array(this.#addresses.length);
  }

  /** Takes whole rows of tiles, from row `y` of the plane with this number. */
  async take(band: Block, plane: number, y: number, work: Work): Promise<void> {
    const [[height, width], [down, across]] = [this.chunks.slice(-2), this.#grid.slice(-2)];
    const longest = roomToDeflate(height * width) * bytesOf(this.dtype);
    using output = Block.of('uint8', longest, Math.ceil(band.height / height) * across);
    const sizes = await work.compute(encodeHdf5Band, { band, output, height, width, isDeflated: this.isDeflated });
    const bytes = output.bytes.subarray(
      0,
      sizes.reduce((sum, size) => sum + size),
    );
    let address = await work.timed(() => this.sink.append(bytes));
    let index = (plane * down + y / height) * across;
    for (const size of sizes) {
      this.#addresses[index] = address;
      this.#sizes[index++] = size;
      address += size;
    }
  }

  /** Gives its address. */
  async finish(more: Pick<DatasetHeader, 'attributes' | 'links'> = {}): Promise<number> {
    const { dtype, lengths, chunks, isDeflated } = this;
    const storage = { index: await this.#addIndex(), chunks, isDeflated };
    return this.sink.append(datasetHeader({ dtype, lengths, storage, ...more }));
  }

  /** Writes the B-tree of the chunks from its leaves up, and gives its root. */
  async #addIndex(): Promise<number> {
    const [grid, strides, nodeBytes] = [this.#grid, stridesOf(this.#grid), indexNodeBytes(this.#grid.length)];
    const keyOf = (chunk: number): ChunkKey => ({
      bytes: this.#sizes[chunk] ?? 0,
      starts: grid.map(
        (count, axis) =>
          this.chunks[axis] * (chunk < this.#sizes.length ? Math.floor(chunk / strides[axis]) % count : count),
      ),
    });
    let children = Array.from(this.#addresses);
    for (let level = 0; level === 0 || children.length > 1; level++) {
      const count = Math.ceil(children.length / FAN_OUT);
      const first = this.sink.allocate(count * nodeBytes);
      const nodes = indices(count).map((node) => first + node * nodeBytes);
      for (const [node, address] of nodes.entries()) {
        const own = children.slice(node * FAN_OUT, (node + 1) * FAN_OUT);
        const keys = indices(own.length + 1).map((child) => keyOf((node * FAN_OUT + child) * FAN_OUT ** level));
        await this.sink.write(
          indexNode(level, [nodes[node - 1] ?? NOWHERE, nodes[node + 1] ?? NOWHERE], keys, own),
          address,
        );
      }
      children = nodes;
    }
    return children[0];
  }
}

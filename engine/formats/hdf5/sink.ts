import { constants } from 'node:zlib';
import { Block } from '../../compute/block.js';
import { indices } from '../../compute/concurrency.js';
import { defineKernel } from '../../compute/kernel.js';
import type { Work } from '../../compute/work.js';
import { bytesOf, type DType } from '../../data/dtype.js';
import { tileOf } from '../arrays/chunked.js';
import simd from '../arrays/shuffle.wasm.js';
import type { FileSink } from '../bytes/sink.js';
import { adler32, deflatePart, LAST_BLOCK, roomToDeflate, ZLIB_HEADER } from '../deflate.js';
import { ChunkIndex } from './chunk-index.js';
import {
  datasetHeader,
  type DatasetHeader,
  groupHeader,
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

export function valuesFrom(dtype: 'float64' | 'int32', lengths: number[], numbers: number[]): Values {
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
export class Hdf5Sink {
  /** Where the next thing goes. */
  end = SUPERBLOCK_BYTES;

  constructor(readonly file: Pick<FileSink, 'write'>) {}

  /** The address of room for so many bytes. */
  allocate(bytes: number): number {
    return (this.end += bytes) - bytes;
  }

  async append(bytes: Uint8Array): Promise<number> {
    const address = this.allocate(bytes.length);
    await this.file.write(bytes, address);
    return address;
  }

  async addValues({ dtype, lengths, bytes }: Values): Promise<number> {
    const storage = { address: await this.append(bytes), bytes: bytes.length };
    return this.append(datasetHeader({ dtype, lengths, storage }));
  }

  async finish(root: Tree): Promise<void> {
    await this.file.write(superblock(await this.addGroup(root), this.end), 0);
  }

  async addGroup(tree: Tree): Promise<number> {
    const links = new Map<string, number>();
    for (const [name, member] of tree)
      links.set(name, typeof member === 'number' ? member : await this.addGroup(member));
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
  readonly index: ChunkIndex;
  readonly #grid: readonly number[];

  constructor(
    private readonly sink: Hdf5Sink,
    private readonly dtype: DType,
    private readonly lengths: readonly number[],
    tile: number,
    private readonly isDeflated: boolean,
  ) {
    this.chunks = lengths.map((length, axis) => (axis < lengths.length - 2 ? 1 : Math.min(tile, length)));
    this.#grid = lengths.map((length, axis) => Math.ceil(length / this.chunks[axis]));
    this.index = new ChunkIndex(this.#grid, this.chunks);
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
    let chunk = (plane * down + y / height) * across;
    for (const size of sizes) {
      this.index.addresses[chunk] = address;
      this.index.sizes[chunk++] = size;
      address += size;
    }
  }

  /** Gives its address. */
  async finish(more: Pick<DatasetHeader, 'attributes' | 'links'> = {}): Promise<number> {
    const { sink, index } = this;
    index.placeNodes(index.sizes.length, () => sink.allocate(index.nodeBytes));
    for (const { address, bytes } of index.changedNodes(index.sizes.length)) await sink.file.write(bytes, address);
    return sink.append(this.header(more));
  }

  header(more: Partial<DatasetHeader>): Buffer {
    const { dtype, lengths, chunks, isDeflated } = this;
    return datasetHeader({ dtype, lengths, storage: { index: this.index.root, chunks, isDeflated }, ...more });
  }
}

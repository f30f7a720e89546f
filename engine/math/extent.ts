import type { Block } from '../compute/block.js';

/** The lengths of a volume. A plane has depth 1. */
export interface Extent {
  readonly depth: number;
  readonly height: number;
  readonly width: number;
}

/** The extent of a block that holds `depth` planes, one below the other. */
export const extentOf = ({ width, height }: Block, depth: number): Extent => ({ depth, height: height / depth, width });

import type { Shape } from '../data/description.js';

export const BLOCK_COLUMNS = ['block_y', 'block_x', 'y_start', 'y_end', 'x_start', 'x_end'] as const;

/** One rectangle of a grid over a plane, under the names that tables give it. Ends are excluded. */
export type GridBlock = Readonly<Record<(typeof BLOCK_COLUMNS)[number], number>>;

export const BLOCK_UNITS = { y_start: 'px', y_end: 'px', x_start: 'px', x_end: 'px' };

export const BLOCKS_HELP = `An axis of length n has max(1, ⌊n/\`blockSize\`⌋) blocks from index 0, the last taking what is left
over; they span all of Z. In tables, \`block_y\` and \`block_x\` number a block, and \`y_start\`, \`y_end\`, \`x_start\`, \`x_end\`
bound it, ends excluded.`;

function stretchesOf(length: number, size: number): [start: number, end: number][] {
  const count = Math.max(1, Math.floor(length / size));
  return Array.from({ length: count }, (_, i) => [i * size, i === count - 1 ? length : (i + 1) * size]);
}

/** Blocks of `size` pixels, row by row. The last along each axis takes what is left over. */
export function blockGrid({ y, x }: Pick<Shape, 'y' | 'x'>, size: number): GridBlock[] {
  const columns = stretchesOf(x, size);
  return stretchesOf(y, size).flatMap(([y_start, y_end], block_y) =>
    columns.map(([x_start, x_end], block_x) => ({ block_y, block_x, y_start, y_end, x_start, x_end })),
  );
}

export interface Rectangle {
  readonly y: number;
  readonly x: number;
  readonly height: number;
  readonly width: number;
}

/** The pieces of blocks that lie in an area, measured from its corner, each with its block's index. */
export function piecesIn(blocks: readonly GridBlock[], area: Rectangle): (Rectangle & { index: number })[] {
  return blocks.flatMap(({ y_start, y_end, x_start, x_end }, index) => {
    const y = Math.max(y_start - area.y, 0);
    const x = Math.max(x_start - area.x, 0);
    const height = Math.min(y_end - area.y, area.height) - y;
    const width = Math.min(x_end - area.x, area.width) - x;
    return height > 0 && width > 0 ? { index, y, x, height, width } : [];
  });
}

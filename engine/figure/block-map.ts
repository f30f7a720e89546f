import { indices } from '../compute/concurrency.js';
import type { GridBlock } from '../pixels/block-grid.js';
import type { Matrix } from './matrix.js';
import type { Panel } from './sheet.js';

/** A value for each block of a whole grid, laid out as in the image. */
export function blockMap<Name extends string>(
  blocks: readonly (GridBlock & Readonly<Record<Name, number>>)[],
  name: Name,
  { unit, reach }: { unit?: string; reach?: number } = {},
): Panel {
  const side = (label: 'block_y' | 'block_x'): Matrix['rows'] => ({
    label,
    names: indices(blocks[blocks.length - 1][label] + 1).map(String),
  });
  return async (work, density) => {
    const { matrixPanel } = await import('./matrix.js');
    const cells = blocks.map((block) => block[name]);
    const label = unit ? `${name} (${unit})` : name;
    return matrixPanel({ cells, rows: side('block_y'), columns: side('block_x'), label, reach })(work, density);
  };
}

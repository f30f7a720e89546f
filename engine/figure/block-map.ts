import { tableOfRows } from '../data/table.js';
import type { GridBlock } from '../pixels/block-grid.js';
import { plotPanel } from './plot.js';
import type { Panel } from './sheet.js';

/** A value for each block of a grid, laid out as in the image. A block without one is white. */
export function blockMap<Name extends string>(
  rows: readonly (GridBlock & Readonly<Record<Name, number>>)[],
  name: Name,
  unit?: string,
): Panel {
  const units = { [name]: unit } as Partial<Record<Name | keyof GridBlock, string>>;
  const table = tableOfRows<Name | keyof GridBlock>(['block_y', 'block_x', name], rows, units);
  return plotPanel(table, { kind: 'heatmap', x: 'block_x', y: ['block_y'], colour: name });
}

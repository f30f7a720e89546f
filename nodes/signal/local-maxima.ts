import type { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { PLANE_BY_PLANE, type Region } from '../../engine/data/image.js';
import type { Column } from '../../engine/data/table.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean } from '../../engine/node/params.js';
import { reduce } from '../../engine/pixels/sweep.js';

interface Maxima {
  /** Indices in the strip. */
  readonly places: Uint32Array;
  readonly values: Float64Array;
}

const findMaxima = defineKernel(
  import.meta.url,
  'findRowMaxima',
  ({ block: { data, width, height }, ends }: { block: Block; ends: boolean }): Maxima => {
    const found = new Uint32Array(Math.ceil(width / 2) * height);
    let count = 0;
    for (let start = 0; start < data.length; start += width) {
      for (let at = start, before = NaN; at < start + width; before = data[at++]) {
        const value = data[at];
        const after = at + 1 < start + width ? data[at + 1] : NaN;
        const isPeak = ends
          ? !(before >= value || after >= value || Number.isNaN(value))
          : value > before && value > after;
        if (isPeak) found[count++] = at;
      }
    }
    const places = found.slice(0, count);
    return { places, values: new Float64Array(count).map((_, i) => data[places[i]]) };
  },
);

export const localMaxima = defineNode({
  type: 'signal.local-maxima',
  summary: 'Lists the samples that are greater than both their neighbours along X.',
  help: 'A plateau has no maximum. The columns are `t`, `c`, `z`, `y`, `x`, `x_um` and `value`, sorted by the first five.',
  inputs: { image: 'image' },
  outputs: { table: 'table' },
  params: {
    ends: boolean({
      default: true,
      help: 'Whether a neighbour that is NaN or beyond the row counts as lower; otherwise it rules the sample out',
    }),
  },
  async run({ image }, { ends }, work) {
    const { shape, pixelSize } = image.description;
    const strips: (Maxima & Region)[] = [];
    await reduce(
      image,
      work,
      (block, _, inner) => inner.compute(findMaxima, { block, ends }),
      (maxima, region) => strips.push({ ...maxima, ...region }),
      { order: PLANE_BY_PLANE },
    );
    const count = strips.reduce((sum, { places }) => sum + places.length, 0);
    const column = (name: string, cell: (strip: Maxima & Region, i: number) => number, unit?: string): Column => {
      const values = new Float64Array(count);
      let row = 0;
      for (const strip of strips) for (let i = 0; i < strip.places.length; i++) values[row++] = cell(strip, i);
      return { name, unit, values };
    };
    const columns = [
      ...(['t', 'c', 'z'] as const).map((axis) => column(axis, (strip) => strip[axis])),
      column('y', ({ y, places }, i) => y + Math.floor(places[i] / shape.x)),
      column('x', ({ places }, i) => places[i] % shape.x),
      column('x_um', ({ places }, i) => (places[i] % shape.x) * (pixelSize.x ?? NaN), 'µm'),
      column('value', ({ values }, i) => values[i]),
    ];
    return { table: { columns } };
  },
});

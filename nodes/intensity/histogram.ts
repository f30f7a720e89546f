import { channelNames } from '../../engine/data/description.js';
import type { Column, Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { plotFigure } from '../../engine/figure/plot.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, integer, list, number, text } from '../../engine/node/params.js';
import { type Histogram, histogramOf } from '../../engine/pixels/histogram.js';

function tableOf({ edges, counts }: Histogram): Table {
  const bins = edges.length - 1;
  const column = (name: string, valueAt: (c: number, bin: number) => number): Column => ({
    name,
    values: new Float64Array(counts.length * bins).map((_, row) => valueAt(Math.floor(row / bins), row % bins)),
  });
  return {
    columns: [
      column('c', (c) => c),
      column('bin_start', (_, bin) => edges[bin]),
      column('bin_end', (_, bin) => edges[bin + 1]),
      column('count', (c, bin) => counts[c][bin]),
    ],
  };
}

/** The table with the channels' names, for the legend. Two channels of one name stay two curves. */
function withNames({ columns }: Table, names: readonly string[]): Table {
  const distinct = names.map((name, c) => (names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} (${c})`));
  return {
    columns: [
      ...columns,
      { name: 'channel', values: Array.from(columns[0].values as Float64Array, (c) => distinct[c]) },
    ],
  };
}

export const histogram = defineNode({
  type: 'intensity.histogram',
  summary: "Counts each channel's pixels by intensity.",
  help: `All of T and Z is pooled, and the channels share their bins. A bin holds its start but not its end, except the last,
which holds both; the counts are those of NumPy's \`histogram\`. Values outside the range, NaN and infinities are not
counted. The default range is:

| Image | \`min\` | \`max\` |
| --- | --- | --- |
| \`uint8\` | 0 | 256 |
| Other integers | The lowest value | The highest value + 1 |
| Floats | The lowest finite value | The highest. If the two are equal they move apart by 0.5 each; without any, the range is 0 to 1 |`,
  inputs: { image: 'image' },
  outputs: {
    table: { type: 'table', help: '`c`, `bin_start`, `bin_end`, `count`' },
    figure: { type: 'figure', help: 'A curve for each channel' },
  },
  params: {
    bins: integer({ default: 256, minimum: 1, maximum: 2 ** 24, help: 'The number of equal bins' }),
    min: number({ help: 'The start of the first bin' }),
    max: number({ help: 'The end of the last bin' }),
    binEdges: list('number', { minItems: 2, help: 'Rising edges, in place of `bins`, `min` and `max`' }),
    log: boolean({ default: true, help: "Makes the figure's count axis logarithmic" }),
    title: text({ help: 'Stands above the figure' }),
  },
  check({ min, max, binEdges }) {
    const fall = binEdges?.findIndex((edge, index) => edge <= binEdges[index - 1]) ?? -1;
    if (binEdges && fall >= 0)
      throw new ScopeflowError(
        `"binEdges" must be rising, but ${binEdges[fall]} follows ${binEdges[fall - 1]}; sort them`,
      );
    if (!binEdges && min !== undefined && max !== undefined && min >= max)
      throw new ScopeflowError(`min (${min}) must be below max (${max}); change one`);
  },
  async run({ image }, { binEdges, bins, min, max, log, title }, work) {
    const table = tableOf(await histogramOf(image, work, binEdges ? { edges: binEdges } : { bins, min, max }));
    const names = channelNames(image.description);
    const look = {
      kind: 'steps',
      x: 'bin_start',
      xEnd: 'bin_end',
      y: ['count'],
      xLabel: 'intensity',
      logY: log,
      title,
    } as const;
    return {
      table,
      figure: () =>
        names.length > 1
          ? plotFigure(withNames(table, names), { ...look, colour: 'channel' })
          : plotFigure(table, look),
    };
  },
});

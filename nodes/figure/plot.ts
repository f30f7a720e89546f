import { COLOUR_MAPS } from '../../engine/figure/colours.js';
import { plotFigure } from '../../engine/figure/plot.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, integer, list, text } from '../../engine/node/params.js';

export const plot = defineNode({
  type: 'figure.plot',
  summary: 'Plots the columns of a table.',
  help: `| \`kind\` | Shows |
| --- | --- |
| \`line\` | Each \`y\` against \`x\`, through the rows in their order. A missing value leaves a gap |
| \`scatter\` | A dot for each row |
| \`histogram\` | How many values of \`x\`, and of each \`y\`, lie in each bin |
| \`box\` | The median and quartiles of each \`y\` at each value of \`x\`. Whiskers end at the last values within 1.5 times the box's length, and dots show the rest |
| \`heatmap\` | The mean of \`colour\`, or without it the number of rows, at each \`x\` and \`y\`. Numbers that lie on no grid are binned. Several columns in \`y\` give a row of cells each |

Elsewhere \`colour\` makes a series of each of its values; with more than eight different numbers, a colour bar replaces
the legend. Axes carry the columns' names and units. Many thousands of marks are drawn as one picture between the axes,
so the file stays small.`,
  inputs: { table: 'table' },
  outputs: { figure: 'figure' },
  params: {
    kind: choice(['line', 'scatter', 'histogram', 'box', 'heatmap'], { default: 'line', help: 'The kind of plot' }),
    x: text({ help: 'The column along the horizontal axis; by default the row number' }),
    y: list('text', { help: 'The columns to show; by default every other numeric one' }),
    colour: text({ help: 'The column that gives the colour' }),
    colourMap: choice(COLOUR_MAPS, { default: 'viridis', help: 'For heat maps and colour bars' }),
    logX: boolean({ default: false, help: 'Makes the horizontal axis logarithmic' }),
    logY: boolean({ default: false, help: 'Makes the vertical axis logarithmic' }),
    bins: integer({
      minimum: 1,
      maximum: 2048,
      help: 'Of a histogram or heat map; by default it follows the number of rows',
    }),
    title: text({ help: 'Stands above the plot' }),
    xLabel: text({ help: 'Replaces the name of the horizontal axis' }),
    yLabel: text({ help: 'Replaces the name of the vertical axis' }),
  },
  run: ({ table }, options) => ({ figure: plotFigure(table, options) }),
});

import { writeFile } from 'node:fs/promises';
import { ScopeflowError } from '../../engine/errors.js';
import { pngOf } from '../../engine/figure/png.js';
import { USUAL_DENSITY } from '../../engine/figure/sheet.js';
import { defineNode } from '../../engine/node/define.js';
import { integer, outputPath } from '../../engine/node/params.js';

export const write = defineNode({
  type: 'figure.write',
  summary: 'Saves a figure as SVG or PNG.',
  help: `In SVG, text and marks stay editable. A PNG brings its own font and looks the same on every machine; that font has
Latin, Greek and Cyrillic letters, so write SVG for other scripts. \`width\` scales the whole figure, lettering included.`,
  inputs: { figure: 'figure' },
  outputs: {},
  params: {
    path: outputPath({ required: true, help: 'Ends in `.svg` or `.png`' }),
    width: integer({
      minimum: 16,
      maximum: 16384,
      unit: 'px',
      help: "By default the figure's natural width, and twice that for PNG",
    }),
  },
  check({ path }) {
    if (!/\.(svg|png)$/i.test(path))
      throw new ScopeflowError('the path does not say which format of figure to write; end it in .svg or .png');
  },
  async run({ figure }, { path, width }, work, item) {
    const svg = await figure.draw(work, width);
    const content = /\.svg$/i.test(path) ? svg : await pngOf(svg, width === undefined ? USUAL_DENSITY : 1, work);
    await item.save(path, (staged) => writeFile(staged, content));
    return {};
  },
});

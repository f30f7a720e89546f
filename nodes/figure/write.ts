import { writeFile } from 'node:fs/promises';
import { ScopeflowError } from '../../engine/errors.js';
import { pngOf } from '../../engine/figure/png.js';
import { USUAL_DENSITY } from '../../engine/figure/sheet.js';
import { withPngText } from '../../engine/formats/png/chunks.js';
import { defineNode } from '../../engine/node/define.js';
import { integer, outputPath } from '../../engine/node/params.js';

/** After the title, which viewers expect first. */
const withMetadata = (svg: string, text: string | undefined): string =>
  text ? svg.replace(/<svg[^>]*>\s*(<title>.*?<\/title>)?/s, (start) => `${start}<metadata>${text}</metadata>`) : svg;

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
    const png = /\.png$/i.test(path) && (await pngOf(svg, width === undefined ? USUAL_DENSITY : 1, work));
    await item.save(path, (staged, provenance) =>
      writeFile(staged, png ? withPngText(png, provenance) : withMetadata(svg, provenance)),
    );
    return {};
  },
});

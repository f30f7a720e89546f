import type { Work } from '../compute/work.js';
import type { Figure } from '../data/figure.js';
import { escapeXml } from '../text/xml.js';
import { FONTS, label, SIZES, wrapped } from './lettering.js';
import { type Drawing, element, INK, moved } from './svg.js';

/** A plot or a picture, to be drawn. What it holds as a raster should have `density` pixels to each of its own. */
export type Panel = (work: Work, density: number) => Promise<Drawing>;

/** Enough for print and for dense screens. */
export const USUAL_DENSITY = 2;
const MOST_DENSITY = 8;
const [MARGIN, GAP, TITLE_LINE] = [14, 24, 19];
/** About the natural width of a panel with its labels. */
const PANEL_WIDTH = 512;

/** A drawing below a title, which starts at `left`. */
export function titled(drawing: Drawing, title: string | undefined, left = 0): Drawing {
  const width = Math.max(drawing.width, title ? left + 240 : 0);
  // Bold letters are wider.
  const lines = wrapped(title ?? '', (width - left) / 1.1, SIZES.title, 3);
  if (lines.length === 0) return drawing;
  const style = { size: SIZES.title, more: { 'font-weight': 'bold' } };
  const text = lines.map((line, index) => label(line, left, 8 + index * TITLE_LINE, style)).join('');
  const above = lines.length * TITLE_LINE + 7;
  return { width, height: drawing.height + above, body: text + moved(0, above, drawing.body) };
}

function arranged(drawings: readonly Drawing[], columns: number): Drawing {
  const widths = Array.from({ length: Math.min(columns, drawings.length) }, (_, column) =>
    Math.max(...drawings.filter((_, index) => index % columns === column).map(({ width }) => width)),
  );
  const leftOf = (column: number): number => widths.slice(0, column).reduce((sum, width) => sum + width + GAP, 0);
  let [body, top] = ['', 0];
  for (let first = 0; first < drawings.length; first += columns) {
    const row = drawings.slice(first, first + columns);
    body += row.map((drawing, column) => moved(leftOf(column), top, drawing.body)).join('');
    top += Math.max(...row.map(({ height }) => height)) + GAP;
  }
  return { width: Math.max(0, leftOf(widths.length) - GAP), height: Math.max(0, top - GAP), body };
}

/** A figure of one panel, or of several in rows. `name` is what a screen reader says; by default the title. */
export function figureOf(
  panels: readonly Panel[],
  {
    columns = Math.ceil(Math.sqrt(panels.length)),
    title,
    name = title,
  }: { columns?: number; title?: string; name?: string } = {},
): Figure {
  return {
    async draw(work, wanted) {
      const density = Math.min(
        Math.max(USUAL_DENSITY, (wanted ?? 0) / PANEL_WIDTH / Math.max(columns, 1)),
        MOST_DENSITY,
      );
      const drawings: Drawing[] = [];
      for (const panel of panels) drawings.push(await panel(work, density));
      const sheet = titled(arranged(drawings, columns), title);
      const [width, height] = [Math.ceil(sheet.width) + 2 * MARGIN, Math.ceil(sheet.height) + 2 * MARGIN];
      const attributes = {
        xmlns: 'http://www.w3.org/2000/svg',
        'xmlns:xlink': 'http://www.w3.org/1999/xlink',
        width: wanted ?? width,
        height: Math.max(1, Math.round((height * (wanted ?? width)) / width)),
        viewBox: `0 0 ${width} ${height}`,
        role: 'img',
        'font-family': FONTS,
        fill: INK,
      };
      const paper = element('rect', { x: -width, y: -height, width: 3 * width, height: 3 * height, fill: '#fff' });
      const heading = name ? element('title', {}, escapeXml(name)) : '';
      return element('svg', attributes, `\n${heading}${paper}${moved(MARGIN, MARGIN, sheet.body)}`);
    },
  };
}

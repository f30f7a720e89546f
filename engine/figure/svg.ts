import { escapeXml } from '../text/xml.js';

/** SVG elements within a box whose corner is at (0, 0). Lengths are pixels at the figure's natural size. */
export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly body: string;
}

export type Attributes = Readonly<Record<string, string | number | undefined>>;

export const INK = '#1a1a1a';

/** A coordinate, no finer than can be seen. */
export const rounded = (value: number): number => Math.round(value * 100) / 100;

/** Attributes are escaped; `content` is markup. Figures use no ids, so several can stand in one page. */
export function element(name: string, attributes: Attributes, content = ''): string {
  let tag = `<${name}`;
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) tag += ` ${key}="${typeof value === 'number' ? rounded(value) : escapeXml(value)}"`;
  }
  return content === '' ? `${tag}/>\n` : `${tag}>${content}</${name}>\n`;
}

export const moved = (x: number, y: number, body: string): string =>
  element('g', { transform: `translate(${rounded(x)} ${rounded(y)})` }, body);

/** Hides what lies outside a box at (0, 0). */
export const clipped = (width: number, height: number, body: string): string =>
  body === '' ? '' : element('svg', { width, height, overflow: 'hidden' }, body);

/** A piece of a path: `to('L', x, y)`. */
export const to = (command: 'M' | 'L', x: number, y: number): string => `${command}${rounded(x)} ${rounded(y)}`;

export const stroked = (d: string, stroke = INK, width = 1, more: Attributes = {}): string =>
  d === '' ? '' : element('path', { d, fill: 'none', stroke, 'stroke-width': width, ...more });

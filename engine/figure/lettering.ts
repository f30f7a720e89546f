import { escapeXml } from '../text/xml.js';
import { type Attributes, element, rounded } from './svg.js';

/** These fonts all have the same widths. */
export const FONTS = "Arial, Helvetica, Arimo, 'Liberation Sans', sans-serif";
export const SIZES = { tick: 12, label: 13.5, title: 15 } as const;

/** The widths of the ASCII characters from the space on, in hundredths of the font's size. */
// prettier-ignore
const WIDTHS = [
  28, 28, 35, 56, 56, 89, 67, 19, 33, 33, 39, 58, 28, 33, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56, 56, 56, 28, 28, 58, 58,
  58, 56, 102, 67, 67, 72, 72, 67, 61, 78, 72, 28, 50, 67, 56, 83, 72, 78, 67, 78, 72, 67, 61, 72, 67, 94, 67, 67, 61, 28,
  28, 28, 47, 56, 33, 56, 56, 50, 56, 56, 28, 56, 56, 22, 22, 50, 22, 83, 56, 56, 56, 56, 33, 50, 28, 56, 50, 72, 50, 50,
  50, 33, 26, 33, 58,
];

export function widthOf(text: string, size: number = SIZES.tick): number {
  let width = 0;
  for (const character of text) {
    const code = character.codePointAt(0) as number;
    width += WIDTHS[code - 32] ?? (code >= 0x2e80 || character === '…' ? 100 : 62);
  }
  return (width * size) / 100;
}

export const widestOf = (texts: readonly string[], size?: number): number =>
  texts.reduce((widest, text) => Math.max(widest, widthOf(text, size)), 0);

/** Text on one line, cut to a width in its middle, as names of files tend to differ at their ends. */
export function fitted(text: string, width: number, size?: number): string {
  const line = text.replace(/\s+/g, ' ');
  if (widthOf(line, size) <= width) return line;
  const letters = [...line];
  const cut = (kept: number): string =>
    `${letters.slice(0, kept).join('')}…${letters.slice(letters.length - kept).join('')}`;
  let kept = 0;
  while (widthOf(cut(kept + 1), size) <= width) kept++;
  return cut(kept);
}

/** Text broken between words into at most `most` lines of a width. */
export function wrapped(text: string, width: number, size: number, most: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length === most || (lines.length > 0 && widthOf(longer, size) <= width)) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.map((line) => fitted(line, width, size));
}

interface Style {
  readonly size?: number;
  readonly anchor?: 'start' | 'middle' | 'end';
  /** Degrees, anticlockwise. */
  readonly angle?: number;
  readonly more?: Attributes;
}

/** A line of text whose middle is at the height `y`. Not every viewer can align text by its middle itself. */
export function label(
  text: string,
  x: number,
  y: number,
  { size = SIZES.tick, anchor, angle, more }: Style = {},
): string {
  const transform = angle ? `rotate(${-angle} ${rounded(x)} ${rounded(y)})` : undefined;
  const attributes = { x, y: y + 0.35 * size, 'font-size': size, 'text-anchor': anchor, transform, ...more };
  return text === '' ? '' : element('text', attributes, escapeXml(text));
}

/** `area (µm²)`. A name that ends in its unit, as `x_um` does, does not say it twice. */
export function nameWithUnit({ name, unit }: { name: string; unit?: string }): string {
  if (!unit) return name;
  const suffix = `_${unit.normalize('NFKC').replace('μ', 'u').replace('°', 'deg')}`;
  return `${name.endsWith(suffix) ? name.slice(0, -suffix.length) : name} (${unit})`;
}

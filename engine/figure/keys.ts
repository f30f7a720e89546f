import { scaleOf, ticksOf, numeral } from './axis.js';
import { type ColourScale, cssOf } from './colours.js';
import { fitted, label, SIZES, widestOf, widthOf } from './lettering.js';
import { type Drawing, element, INK, moved, stroked, to } from './svg.js';

export interface LegendEntry {
  readonly text: string;
  readonly colour: string;
  readonly mark: 'line' | 'dot' | 'patch';
  readonly dashes?: string;
}

export interface Legend {
  readonly title?: string;
  readonly entries: readonly LegendEntry[];
}

export interface ColourBar extends ColourScale {
  readonly label?: string;
}

/** What explains the colours of a panel. */
export type Key = Legend | ColourBar;

const [LINE, SAMPLE, LONGEST_TEXT, BAR, GAP] = [18, 18, 170, 12, 16];

function sampleOf({ colour, mark, dashes }: LegendEntry, y: number): string {
  if (mark === 'line') return stroked(to('M', 0, y) + to('L', SAMPLE, y), colour, 2, { 'stroke-dasharray': dashes });
  if (mark === 'dot') return element('circle', { cx: SAMPLE / 2, cy: y, r: 4, fill: colour });
  return element('rect', { x: 3, y: y - 6, width: 12, height: 12, rx: 1.5, fill: colour });
}

function legendOf({ title, entries }: Legend, height: number): Drawing {
  const heading = fitted(title ?? '', LONGEST_TEXT, SIZES.label);
  const top = heading ? LINE + 2 : 0;
  const room = Math.max(8, Math.floor((height - top) / LINE));
  const shown = entries.length > room ? entries.slice(0, room - 1) : entries;
  const texts = shown.map(({ text }) => fitted(text, LONGEST_TEXT));
  if (shown.length < entries.length) texts.push(`and ${entries.length - shown.length} more`);
  const rows = texts.map((text, index) => {
    const y = top + (index + 0.5) * LINE;
    return (index < shown.length ? sampleOf(shown[index], y) : '') + label(text, SAMPLE + 6, y);
  });
  return {
    width: Math.max(SAMPLE + 6 + widestOf(texts), widthOf(heading, SIZES.label)),
    height: top + texts.length * LINE,
    body: label(heading, 0, LINE / 2, { size: SIZES.label }) + rows.join(''),
  };
}

function barOf({ map, low, high, label: name = '' }: ColourBar, available: number): Drawing {
  const height = Math.max(available, 120);
  // Each band reaches to the end, below the next, so that no seam shows between them.
  const bands = Array.from({ length: 128 }, (_, band) => {
    const level = Math.round((band * 255) / 127);
    return element('rect', {
      width: BAR,
      height: height * (1 - band / 128),
      fill: cssOf(map.subarray(3 * level, 3 * level + 3)),
    });
  });
  const axis = { label: name, domain: [low, high] } as const;
  const ticks = low === high ? [{ value: low, text: numeral(low) }] : ticksOf(axis, Math.max(3, height / 70));
  const y = low === high ? (): number => height : scaleOf(axis, height, 0);
  const right = BAR + 7 + widestOf(ticks.map(({ text }) => text));
  const body = [
    ...bands,
    element('rect', { width: BAR, height, fill: 'none', stroke: INK, 'stroke-width': 0.75 }),
    stroked(ticks.map(({ value }) => `${to('M', BAR, y(value))}h4`).join('')),
    ...ticks.map(({ value, text }) => label(text, BAR + 7, y(value))),
    label(fitted(name, height, SIZES.label), right + 14, height / 2, {
      size: SIZES.label,
      anchor: 'middle',
      angle: 90,
    }),
  ];
  return { width: right + (name ? 22 : 0), height, body: body.join('') };
}

/** A drawing with keys to its right, level with the `height` below `top`. */
export function withKeys(drawing: Drawing, keys: readonly Key[], top: number, height: number): Drawing {
  return keys.reduce((left, key) => {
    const drawn = 'entries' in key ? legendOf(key, height) : barOf(key, height);
    return {
      width: left.width + GAP + drawn.width,
      height: Math.max(left.height, top + drawn.height),
      body: left.body + moved(left.width + GAP, top, drawn.body),
    };
  }, drawing);
}

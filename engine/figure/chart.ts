import { type Axis, scaleOf, type Tick, ticksOf } from './axis.js';
import { type Key, withKeys } from './keys.js';
import { fitted, label, SIZES, widestOf, widthOf } from './lettering.js';
import { titled } from './sheet.js';
import { clipped, type Drawing, moved, stroked, to } from './svg.js';

/** The area that marks are drawn in, and where values lie in it. */
export interface Frame {
  readonly width: number;
  readonly height: number;
  /** Pixels of a raster to each of the frame's. */
  readonly density: number;
  readonly x: (value: number) => number;
  readonly y: (value: number) => number;
}

/** Marks between two axes. */
export interface Chart {
  readonly x: Axis;
  readonly y: Axis;
  readonly title?: string;
  readonly keys?: readonly Key[];
  /** Lines of text in the upper left corner. */
  readonly notes?: readonly string[];
  /** The size of the frame, if it is not the usual one. */
  readonly size?: readonly [width: number, height: number];
  /** There is nothing to show, which the chart then says. */
  readonly isEmpty?: boolean;
  readonly marks: (frame: Frame) => string;
}

const USUAL_SIZE = [480, 320] as const;
const [TICK, TICK_GAP, LONGEST_TICK, SLANT, LINE] = [5, 8, 150, 40, 16];

const cut = (ticks: readonly Tick[]): Tick[] =>
  ticks.map((tick) => ({ ...tick, text: fitted(tick.text, LONGEST_TICK) }));
const widest = (ticks: readonly Tick[]): number => widestOf(ticks.map(({ text }) => text));

/** Numbers thin out until they fit side by side; names are slanted. */
function ticksAcross(axis: Axis, width: number): { ticks: Tick[]; isSlanted: boolean } {
  const fits = (ticks: Tick[]): boolean => (widest(ticks) + 8) * ticks.filter(({ text }) => text).length <= width;
  let count = axis.categories ? width / 20 : width / 70;
  let ticks = cut(ticksOf(axis, count));
  while (!axis.categories && !fits(ticks) && --count >= 2) ticks = ticksOf(axis, count);
  return { ticks, isSlanted: axis.categories !== undefined && !fits(ticks) };
}

export function drawChart(chart: Chart, density: number): Drawing {
  const [width, height] = chart.size ?? USUAL_SIZE;
  const [x, y] = [scaleOf(chart.x, 0, width), scaleOf(chart.y, height, 0)];
  const { ticks: across, isSlanted } = chart.isEmpty ? { ticks: [], isSlanted: false } : ticksAcross(chart.x, width);
  const up = chart.isEmpty ? [] : cut(ticksOf(chart.y, height / (chart.y.categories ? 14 : 55)));
  const [sine, cosine] = [Math.sin((SLANT * Math.PI) / 180), Math.cos((SLANT * Math.PI) / 180)];
  const below = TICK_GAP + (isSlanted ? widest(across) * sine + 12 : 14);
  const beside = TICK_GAP + widest(up);
  const reach = (share: number): number[] => across.map(({ value, text }) => x(value) + share * widthOf(text));
  const left = Math.max(beside + (chart.y.label ? 26 : 0), -Math.min(0, ...reach(isSlanted ? -cosine : -0.5)));
  const right = Math.max(width, ...reach(isSlanted ? 0 : 0.5));
  const top = 6;

  const lengthOf = ({ text }: Tick): number => (text ? TICK : TICK / 2);
  const name = { size: SIZES.label, anchor: 'middle' } as const;
  const halo = { stroke: '#fff', 'stroke-width': 3, 'stroke-linejoin': 'round' };
  const body = [
    chart.isEmpty
      ? label('No data to show', width / 2, height / 2, { ...name, more: { fill: '#767676' } })
      : clipped(width, height, chart.marks({ width, height, density, x, y })),
    stroked(
      `M0 0V${height}H${width}` +
        across.map((tick) => `${to('M', x(tick.value), height)}v${lengthOf(tick)}`).join('') +
        up.map((tick) => `${to('M', 0, y(tick.value))}h${-lengthOf(tick)}`).join(''),
    ),
    ...across.map(({ value, text }) =>
      isSlanted
        ? label(text, x(value) + 2, height + TICK_GAP + 3, { anchor: 'end', angle: SLANT })
        : label(text, x(value), height + TICK_GAP + 7, { anchor: 'middle' }),
    ),
    ...up.map(({ value, text }) => label(text, -TICK_GAP, y(value), { anchor: 'end' })),
    label(fitted(chart.x.label, Math.max(width, 160), SIZES.label), width / 2, height + below + 14, name),
    label(fitted(chart.y.label, height, SIZES.label), -beside - 18, height / 2, { ...name, angle: 90 }),
    ...(chart.notes ?? []).flatMap((note, index) =>
      [halo, {}].map((more) => label(fitted(note, width - 20), 10, 12 + index * LINE, { more })),
    ),
  ];
  const framed = {
    width: left + right,
    height: top + height + below + (chart.x.label ? 22 : 0),
    body: moved(left, top, body.join('')),
  };
  return titled(withKeys(framed, chart.isEmpty ? [] : (chart.keys ?? []), top, height), chart.title, left);
}

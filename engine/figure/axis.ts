import { range, ticks, tickStep } from 'd3-array';

/** What an axis shows. */
export interface Axis {
  readonly label: string;
  /** The values at its start and its end: left to right, or bottom to top. */
  readonly domain: readonly [number, number];
  readonly log?: boolean;
  /** Only whole numbers get a tick. */
  readonly whole?: boolean;
  /** Names for the positions 0, 1, …, in place of numbers. */
  readonly categories?: readonly string[];
}

export interface Tick {
  readonly value: number;
  /** Empty for a minor tick. */
  readonly text: string;
}

/** What the values that an axis can show have in common. */
export interface Extent {
  readonly low: number;
  readonly high: number;
  readonly whole: boolean;
}

export const isShown = (value: number, log = false): boolean => Number.isFinite(value) && (!log || value > 0);

/** Without any value to show, `low` is above `high`. */
export function extentOf(lists: readonly ArrayLike<number>[], log = false): Extent {
  let [low, high, whole] = [Infinity, -Infinity, true];
  for (const values of lists) {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (!isShown(value, log)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
      whole &&= Number.isInteger(value);
    }
  }
  return { low, high, whole: whole && low <= high };
}

/** An axis over an extent, with a share `room` of it free at each end. */
export function axisOver(label: string, { low, high, whole }: Extent, log = false, room = 0.04): Axis {
  if (low > high) return { label, log, domain: log ? [1, 10] : [0, 1] };
  const isFlat = high - low <= 1e-13 * Math.abs(high) || high - low < 1e-300;
  const factor = isFlat ? 2 : Math.exp(room * (Math.log(high) - Math.log(low)));
  const spare = isFlat
    ? Math.max(Math.abs(high) / 10, whole || Math.abs(high) < 1e-290 ? 1 : 0)
    : room * high - room * low;
  const [start, end] = log ? [Math.max(low / factor, Number.MIN_VALUE), high * factor] : [low - spare, high + spare];
  return { label, log, whole, domain: [Math.max(start, -Number.MAX_VALUE), Math.min(end, Number.MAX_VALUE)] };
}

export const categoryAxis = (label: string, categories: readonly string[]): Axis => ({
  label,
  categories,
  domain: [-0.5, Math.max(categories.length, 1) - 0.5],
});

/** Maps values to positions from `from` to `to`. What the axis cannot show gives NaN. */
export function scaleOf({ domain, log }: Axis, from: number, to: number): (value: number) => number {
  // Halves cannot overflow when they are subtracted.
  const straight = log ? Math.log : (value: number): number => value / 2;
  const [start, span] = [straight(domain[0]), straight(domain[1]) - straight(domain[0])];
  return (value) => (isShown(value, log) ? from + ((straight(value) - start) / span) * (to - from) : NaN);
}

const raised = (power: number): string => `10${`${power}`.replace(/./g, (sign) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(sign)] ?? '⁻')}`;

function scientific(value: number): string {
  const [digits, power] = value.toExponential(11).split('e');
  return value === 0 ? '0' : `${Number(digits)}×${raised(Number(power))}`;
}

/** A number as a label, with a true minus sign. */
export const numeral = (value: number): string =>
  (Math.abs(value) >= 1e9 || Math.abs(value) < 1e-4 ? scientific(value) : `${Number(value.toPrecision(10))}`).replace(
    '-',
    '−',
  );

function linearTicks(low: number, high: number, count: number, whole = false): Tick[] {
  const step = tickStep(low, high, count);
  if (!Number.isFinite(step) || step === 0) return [low, high].map((value) => ({ value, text: numeral(value) }));
  const values = whole && step < 1 ? range(Math.ceil(low), Math.floor(high) + 1) : ticks(low, high, count);
  const largest = Math.max(Math.abs(low), Math.abs(high));
  const decimals = whole ? 0 : Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const isPlain = largest >= 1e-3 && (step < 2e5 || (largest > 1e3 * step && largest < 1e15));
  return values.map((value) => ({
    value,
    text: (isPlain ? value.toFixed(decimals) : scientific(value)).replace('-', '−'),
  }));
}

function logTicks(low: number, high: number, count: number): Tick[] {
  const decades = Math.log10(high) - Math.log10(low);
  if (decades < 1) return linearTicks(low, high, count);
  const every = Math.ceil(decades / (count + 2));
  const isPlain = low >= 1e-3 && high < 1e5;
  return range(Math.floor(Math.log10(low)), Math.ceil(Math.log10(high)) + 1)
    .flatMap((power) =>
      (decades <= 8 ? range(1, 10) : decades <= 40 || power % every === 0 ? [1] : []).map((digit) => {
        const value = Number(`${digit}e${power}`);
        const isNamed = digit === 1 ? power % every === 0 : decades < 2 && (digit === 2 || digit === 5);
        return { value, text: !isNamed ? '' : isPlain ? `${value}` : digit === 1 ? raised(power) : scientific(value) };
      }),
    )
    .filter(({ value }) => value >= low && value <= high);
}

/** About `count` labelled ticks at round numbers; of categories, at most that many. */
export function ticksOf({ domain, log, whole, categories }: Axis, count: number): Tick[] {
  if (categories) {
    const every = Math.ceil(categories.length / count);
    return range(0, categories.length, every).map((value) => ({ value, text: categories[value] }));
  }
  const [low, high] = [Math.min(...domain), Math.max(...domain)];
  return log ? logTicks(low, high, count) : linearTicks(low, high, count, whole);
}

/** Symbols and names of the metric prefixes, with their powers of ten. */
const PREFIXES: readonly (readonly [symbol: RegExp, name: string, power: number])[] = [
  [/^$/, '', 0],
  [/^k$/, 'kilo', 3],
  [/^h$/, 'hecto', 2],
  [/^da$/, 'deca', 1],
  [/^d$/, 'deci', -1],
  [/^c$/, 'centi', -2],
  [/^m$/, 'milli', -3],
  [/^[µμu]$/, 'micro', -6],
  [/^n$/, 'nano', -9],
  [/^p$/, 'pico', -12],
  [/^f$/, 'femto', -15],
  [/^a$/, 'atto', -18],
  [/^M$/, 'mega', 6],
  [/^G$/, 'giga', 9],
];

/** A unit is so many times a power of ten. */
type Size = readonly [times: number, power: number];
type Named = readonly (readonly [RegExp, Size])[];

const LENGTHS: Named = [
  [/^microns?$/i, [1, -6]],
  [/^(Å|Å|[aå]ngstr[oö]ms?)$/i, [1, -10]],
  [/^(in|inch|inches)$/i, [254, -4]],
  [/^thou$/i, [254, -7]],
  [/^(ft|foot|feet)$/i, [3048, -4]],
  [/^(yd|yards?)$/i, [9144, -4]],
];

const TIMES: Named = [
  [/^(mins?|minutes?)$/i, [60, 0]],
  [/^(h|hrs?|hours?)$/i, [3600, 0]],
  [/^(d|days?)$/i, [86400, 0]],
];

function sizeOf(unit: string, symbol: RegExp, name: RegExp, others: Named): Size | undefined {
  const other = others.find(([pattern]) => pattern.test(unit));
  if (other) return other[1];
  const [short, long] = [symbol.exec(unit)?.[1], name.exec(unit)?.[1].toLowerCase()];
  const prefix = PREFIXES.find(([sign, word]) => word === long || (short !== undefined && sign.test(short)));
  return prefix && [1, prefix[2]];
}

function converted(value: number, size: Size | undefined, power: number): number | null {
  if (!size || !Number.isFinite(value)) return null;
  // Moving the decimal point keeps 108 nm at exactly 0.108 µm, which multiplying would not.
  const [digits, exponent] = (value * size[0]).toExponential().split('e');
  const result = Number(`${digits}e${Number(exponent) + size[1] - power}`);
  return Number.isFinite(result) ? result : null;
}

const lengthOf = (unit: string): Size | undefined =>
  unit === 'µm' ? [1, -6] : sizeOf(unit.trim(), /^(.{0,2})m$/, /^(.*)met(?:er|re)s?$/i, LENGTHS);

/** A length in µm, or null if it is no number or the unit is no length. */
export const toMicrometres = (value: number, unit: string): number | null => converted(value, lengthOf(unit), -6);

export const toNanometres = (value: number, unit: string): number | null => converted(value, lengthOf(unit), -9);

export const toSeconds = (value: number, unit: string): number | null =>
  converted(value, sizeOf(unit.trim(), /^(.{0,2})s(?:ecs?)?$/, /^(.*)seconds?$/i, TIMES), 0);

/** A pixel size or a time step counts only if it is positive. */
export const positive = (value: number | null | undefined): number | null =>
  value && value > 0 && value < Infinity ? value : null;

/** The shortest decimal that gives this float32, so that a pixel of 0.65 µm is not 0.649999976. */
export function asTyped(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

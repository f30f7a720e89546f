import type { Schema } from '../../../engine/node/params.js';
import { allowedInWords } from '../../../engine/node/wording.js';

export type Range = Pick<Schema, 'type' | 'minimum' | 'exclusiveMinimum' | 'maximum' | 'exclusiveMaximum'>;

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function isWithin(value: number, range: Range): boolean {
  const { minimum = -Infinity, maximum = Infinity, exclusiveMinimum, exclusiveMaximum } = range;
  if (value < minimum || value > maximum || (range.type === 'integer' && !Number.isInteger(value))) return false;
  return !(value <= (exclusiveMinimum ?? NaN)) && !(value >= (exclusiveMaximum ?? NaN));
}

/** Reads a typed number, with a point or a comma. Throws a `RangeError` that says what is wanted. */
export function readNumber(typed: string, range: Range): number {
  const text = typed.trim().replaceAll('−', '-');
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text))
    throw new RangeError(`${text} is ambiguous; write ${text.replace(',', '')} or ${text.replace(',', '.')}`);
  const value = DECIMAL.test(text.replace(',', '.')) ? Number(text.replace(',', '.')) : NaN;
  if (Number.isFinite(value) && isWithin(value, range)) return value;
  throw new RangeError(`must be ${allowedInWords({ ...range, type: range.type ?? 'number' })}`);
}

/** A step that suits the size of the value, and is small within the range. */
export function stepFor(value: number, range: Range): number {
  if (range.type === 'integer') return 1;
  const span = (range.maximum ?? range.exclusiveMaximum ?? NaN) - (range.minimum ?? range.exclusiveMinimum ?? NaN);
  const bySize = Math.floor(Math.log10(Math.abs(value) || 1)) - 1;
  return 10 ** (span > 0 ? Math.min(bySize, Math.round(Math.log10(span)) - 2) : bySize);
}

/** A value some steps on, or as far as the range allows. */
export function stepped(value: number, steps: number, step: number, range: Range): number {
  const low = range.minimum ?? Math.min(value, (range.exclusiveMinimum ?? -Infinity) + step);
  const high = range.maximum ?? Math.max(value, (range.exclusiveMaximum ?? Infinity) - step);
  const next = Math.min(Math.max(value + steps * step, low), high);
  return Math.abs(next) < step * 1e-9 ? 0 : Number(next.toPrecision(12));
}

/** What a cell turned out to be, as bits that can be collected over a column. A plain number sets none. */
export const NOT_A_NUMBER = 1;
export const POINT = 2;
export const COMMA = 4;
export const LEADING_ZERO = 8;
export const TOO_LONG = 16;
export const EXPONENT = 32;

const [PLUS, MINUS, DOT, ZERO] = [43, 45, 46, 48];
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const SPLITTER = 2 ** 27 + 1;

/** What the rounded product `a * b` lacks of the exact one (Dekker). */
function productError(a: number, b: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** `(head * scale + tail) / divisor`, rounded once; NaN if it lies too near the middle of two numbers to tell. */
function exactQuotient(head: number, scale: number, tail: number, divisor: number): number {
  const high = head * scale;
  const quotient = high / divisor;
  const remainder = high - quotient * divisor - productError(quotient, divisor) + (productError(head, scale) + tail);
  const [correction, doubt] = [remainder / divisor, quotient * 1e-26];
  const value = quotient + (correction + doubt);
  return value === quotient + (correction - doubt) ? value : NaN;
}

/**
 * Reads a decimal number from bytes into `values[index]`, to the same bit as `Number` would, and says what it found.
 * Making a string of each cell would take most of the time of reading a table.
 */
export function scanNumber(bytes: Buffer, start: number, end: number, values: Float64Array, index: number): number {
  const isNegative = bytes[start] === MINUS;
  const first = isNegative || bytes[start] === PLUS ? start + 1 : start;
  // The head holds the first 15 significant digits, which a double holds exactly.
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let mark = -1;
  let found = 0;
  let at = first;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      if (head < 1e14) {
        head = head * 10 + digit;
      } else {
        tail = tail * 10 + digit;
        tailDigits++;
      }
    } else if (mark < 0 && (bytes[at] === DOT || bytes[at] === 44)) {
      mark = at;
      found = bytes[at] === DOT ? POINT : COMMA;
    } else break;
  }
  if (at - first <= (mark < 0 ? 0 : 1)) return NOT_A_NUMBER;
  let power = mark < 0 ? 0 : mark + 1 - at;
  if (at < end) {
    if ((bytes[at++] | 32) !== 101 || at === end) return NOT_A_NUMBER;
    const sign = bytes[at] === MINUS ? -1 : 1;
    if ((bytes[at] === MINUS || bytes[at] === PLUS) && ++at === end) return NOT_A_NUMBER;
    let exponent = 0;
    for (; at < end; at++) {
      if (bytes[at] < ZERO || bytes[at] > ZERO + 9) return NOT_A_NUMBER;
      exponent = exponent * 10 + bytes[at] - ZERO;
    }
    power += sign * exponent;
    found |= EXPONENT;
  }
  let value = NaN;
  if (tailDigits === 0 && Math.abs(power) <= 22) value = power < 0 ? head / POWERS[-power] : head * POWERS[power];
  else if (tailDigits <= 4 && power <= 0 && power >= -22)
    value = exactQuotient(head, POWERS[tailDigits], tail, POWERS[-power]);
  if (Number.isNaN(value)) value = Number(bytes.toString('latin1', first, end).replace(',', '.'));
  values[index] = isNegative ? -value : value;
  if (found !== 0) return found;
  if (value >= 2 ** 53 && BigInt(bytes.toString('latin1', first, end)) > 2n ** 53n) return TOO_LONG;
  return bytes[first] === ZERO && end - first > 1 ? LEADING_ZERO : 0;
}

/** The shortest form that reads back exactly. Beyond 2⁵³ it has an exponent, so that it is not taken for a name. */
export function formatNumber(value: number): string {
  if (value === 0) return 1 / value < 0 ? '-0' : '0';
  if (Math.abs(value) <= 2 ** 53) return `${value}`;
  if (Number.isFinite(value)) return value.toExponential();
  return Number.isNaN(value) ? 'NaN' : value > 0 ? 'Inf' : '-Inf';
}

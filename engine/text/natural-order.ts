const isDigit = (code: number): boolean => code >= 48 && code <= 57;

function digitsAt(text: string, start: number): string {
  let end = start;
  while (isDigit(text.charCodeAt(end))) end++;
  return text.slice(start, end);
}

const compare = <T>(a: T, b: T): number => (a < b ? -1 : a > b ? 1 : 0);

/** Sorts `p2` before `p10`, whatever the letter case. Unlike a collator it gives one order on every machine. */
export function naturalOrder(first: string, second: string): number {
  const [a, b] = [first.toLowerCase(), second.toLowerCase()];
  let [i, j] = [0, 0];
  while (i < a.length && j < b.length) {
    if (isDigit(a.charCodeAt(i)) && isDigit(b.charCodeAt(j))) {
      const [x, y] = [digitsAt(a, i), digitsAt(b, j)];
      const width = Math.max(x.length, y.length);
      const order = compare(x.padStart(width, '0'), y.padStart(width, '0'));
      if (order !== 0) return order;
      i += x.length;
      j += y.length;
    } else if (a[i] !== b[j]) {
      return compare(a[i], b[j]);
    } else {
      i++;
      j++;
    }
  }
  return compare(a.length - i, b.length - j) || compare(first, second);
}

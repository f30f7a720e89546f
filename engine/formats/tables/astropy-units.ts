/** Our spelling of a unit, then astropy's. */
const SPELLINGS: readonly (readonly [string, string])[] = [
  ['µm', 'um'],
  ['µs', 'us'],
  ['µg', 'ug'],
  ['µl', 'ul'],
  ['px', 'pix'],
  ['°C', 'deg_C'],
  ['Å', 'Angstrom'],
];
const TO_ASTROPY = new Map([...SPELLINGS, ['°', 'deg'], ['µL', 'uL']]);
const FROM_ASTROPY = new Map(SPELLINGS.map(([ours, theirs]) => [theirs, ours]));
const [PLAIN, RAISED] = ['-0123456789', '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'];

const translated = (text: string, from: string, to: string): string =>
  Array.from(text, (character) => to[from.indexOf(character)] ?? character).join('');

/** `µm²/s` gives `um2 / s`. */
export const toAstropy = (unit: string): string =>
  translated(unit.replaceAll('μ', 'µ').replaceAll('·', ' '), RAISED, PLAIN)
    .replace(/[A-Za-zµ°Å]+/g, (word) => TO_ASTROPY.get(word) ?? word)
    .replace(/\s*\/\s*/g, ' / ');

/** `um2 / s` gives `µm²/s`. */
export const fromAstropy = (unit: string): string =>
  unit
    .replace(
      /([A-Za-z_]+)(-?\d+(?![\w.]))?/g,
      (_, word: string, power?: string) => (FROM_ASTROPY.get(word) ?? word) + translated(power ?? '', PLAIN, RAISED),
    )
    .replaceAll(' / ', '/');

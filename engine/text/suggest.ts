import { distance } from 'fastest-levenshtein';

const LONGEST_LIST = 20;

export const quote = (text: string): string => JSON.stringify(text);

/** Names for a message, separated by commas and cut short if there are many. */
export function listOf(names: readonly string[]): string {
  const rest = names.length - LONGEST_LIST;
  return names.slice(0, LONGEST_LIST).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** The known name that `given` is most likely a slip for. */
export function nearest(given: string, known: readonly string[]): string | undefined {
  const typed = given.toLowerCase();
  let best: string | undefined;
  let least = Math.max(2, Math.floor(given.length / 3)) + 1;
  for (const name of known) {
    if (Math.abs(name.length - given.length) >= least) continue;
    const edits = distance(typed, name.toLowerCase());
    if (edits < least && edits < Math.max(given.length, name.length)) [best, least] = [name, edits];
  }
  return best;
}

/** `unknown port "imgae"; did you mean "image"?`, or with the known names if none is near. */
export function unknownName(what: string, given: string, known: readonly string[]): string {
  const near = nearest(given, known);
  const choices = known.length > 0 ? `choose from ${listOf(known)}` : 'there are none';
  return `unknown ${what} ${quote(given)}; ${near === undefined ? choices : `did you mean ${quote(near)}?`}`;
}

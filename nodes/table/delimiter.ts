import { ScopeflowError } from '../../engine/errors.js';
import { type Param, param } from '../../engine/node/params.js';
import { quote } from '../../engine/text/suggest.js';

const NAMED = new Map([
  ['tab', '\t'],
  ['\\t', '\t'],
  ['space', ' '],
]);

function parse(given: string): string | undefined {
  const character = NAMED.get(given) ?? given;
  if (given === 'auto') return undefined;
  if (/^[\t -~]$/.test(character) && !/["'.+\-A-Za-z\d]/.test(character)) return character;
  throw new ScopeflowError(`${quote(given)} cannot part cells; give one sign such as "," or ";", or "tab" or "space"`);
}

/** The parameter of both the reader and the writer. `auto` reaches them as unset. */
export const delimiter = (help: string): Param<string | undefined> =>
  param({ type: 'string' }, { default: 'auto', help }, parse);

import { join } from 'node:path';
import { ScopeflowError } from '../errors.js';
import type { Keys } from '../node/define.js';
import { quote, unknownName } from '../text/suggest.js';
import { KEY_IN_PATH, splitLiteral } from './pattern.js';

/** Checks an output path against the keys of its node's items, and gives the function that fills them in. */
export function pathTemplate(path: string, keys: readonly string[]): (item: { keys: Keys; name: string }) => string {
  const { base, rest } = splitLiteral(path);
  const known = [...new Set([...keys, 'name'])];
  for (const [, key] of rest.matchAll(KEY_IN_PATH)) {
    if (!known.includes(key))
      throw new ScopeflowError(`in the path, ${unknownName('key', key, known)}`, { file: path });
  }
  return (item) => {
    const fill = (_: string, key: string): string => {
      const value = Object.hasOwn(item.keys, key) ? item.keys[key] : item.name;
      if (!/^\.\.?$|[\\/\0]/.test(value)) return value;
      throw new ScopeflowError(
        `{${key}} is ${quote(value)}, which would lead the result out of its folder; rename it`,
        { file: path },
      );
    };
    return join(base, rest.replace(KEY_IN_PATH, fill));
  };
}

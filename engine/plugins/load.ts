import { pathToFileURL } from 'node:url';
import { errorCode, fileError, messageOf, ScopeflowError } from '../errors.js';
import { INPUT_TYPE } from '../graph/format.js';
import type { NodeType } from '../node/define.js';
import type { Param } from '../node/params.js';
import { violations } from '../node/validate.js';
import { displayPath } from '../text/paths.js';
import { quote } from '../text/suggest.js';
import { entryOf, identityOf } from './find.js';
import { MARK } from './hooks.js';
import { importLinked } from './link.js';
import type { Plugin } from './plugin.js';

const isNodeType = (value: unknown): value is NodeType =>
  typeof (value as NodeType | null)?.type === 'string' && (value as NodeType).outputs instanceof Map;

/** What TypeScript would have told the author of a node, who may have written plain JavaScript. */
function checkType({ type, summary, inputs, outputs, params, run }: NodeType): void {
  const faults = [
    typeof summary !== 'string' && 'needs a "summary"',
    typeof run !== 'function' && 'needs a "run" function',
    ...[...inputs, ...outputs].flatMap(([name, port]) =>
      violations(INPUT_TYPE, port?.type).map(({ message }) => `has a port ${quote(name)}, whose type ${message}`),
    ),
    ...[...params].map(([name, param]: [string, Param | null]) =>
      inputs.has(name)
        ? `has ${quote(name)} as both an input and a parameter; rename one`
        : typeof param?.parse !== 'function' && `has a plain value for ${quote(name)}; declare it with "param"`,
    ),
  ];
  const fault = faults.find(Boolean);
  if (fault) throw new ScopeflowError(`its node type ${quote(type)} ${fault}`);
}

function driversOf({ drivers = [] }: Record<string, unknown>): Plugin['drivers'] {
  const isDriver = (driver: { name?: unknown; open?: unknown; settings?: unknown } | null): boolean =>
    typeof driver?.name === 'string' && typeof driver.open === 'function' && typeof driver.settings === 'object';
  if (Array.isArray(drivers) && drivers.every(isDriver)) return drivers as Plugin['drivers'];
  throw new ScopeflowError('its export "drivers" must be a list of what defineDriver gives');
}

function failureOf(error: unknown, file: string): ScopeflowError {
  const line = new RegExp(`([^/]+)\\?${MARK}=\\w+:(\\d+)`).exec(String((error as Error | null)?.stack));
  const remedy = line
    ? `see line ${line[2]} of ${decodeURIComponent(line[1])}`
    : errorCode(error) === 'ERR_MODULE_NOT_FOUND'
      ? 'install what it imports, or mend the path'
      : error instanceof SyntaxError
        ? `"node --check ${displayPath(file)}" shows where`
        : 'a plug-in is an ES module in JavaScript';
  return new ScopeflowError(`it failed to load: ${messageOf(error).split('\n')[0]}; ${remedy}`, { cause: error });
}

/** Runs the code of a plug-in, named as in the `plugins` of the file `from`. Only call this if the user allowed it. */
export async function loadPlugin(name: string, from: string): Promise<Plugin> {
  const file = entryOf(name, from);
  let identity: string;
  try {
    identity = identityOf(file);
  } catch (error) {
    throw fileError(error, 'read', file);
  }
  const exported = await importLinked(`${pathToFileURL(file).href}?${MARK}=${identity}`).catch((error) => {
    throw failureOf(error, file);
  });
  const types = [...new Set(Object.values(exported).flat().filter(isNodeType))];
  const drivers = driversOf(exported);
  types.forEach(checkType);
  if (types.length + drivers.length === 0)
    throw new ScopeflowError('it exports no node type and no "drivers"; export what defineNode gives');
  return { name, file, identity, types: types.map((type) => ({ ...type, identity })), drivers };
}

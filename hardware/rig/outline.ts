import { isMapping, type Mapping, type Spot, type YamlSource } from '../../engine/graph/yaml-source.js';
import type { Schema } from '../../engine/node/params.js';
import { violations } from '../../engine/node/validate.js';
import { quote } from '../../engine/text/suggest.js';
import { type Patchy, RIG_FILE, RIG_VERSION, type RigFile, TEXT } from './format.js';

/** Notes a problem with the value at a path of keys. The message follows the value's name. */
export type Note = (path: readonly (string | number)[], message: string) => void;

function spotOf(source: YamlSource, path: readonly (string | number)[], onKey?: 'key'): Spot {
  const parent = path.slice(0, -1).reduce<unknown>((value, step) => (value as Mapping | null)?.[step], source.value);
  const key = path.at(-1) ?? '';
  // A map that stands below its key is easier to find by that key.
  return [parent, key, onKey ?? (isMapping((parent as Mapping | null)?.[key]) ? 'key' : undefined)];
}

const subjectOf = (path: readonly (string | number)[]): string => (path.length > 0 ? quote(path.join('.')) : 'the rig');

export const noteIn =
  (source: YamlSource): Note =>
  (path, message) =>
    source.report(spotOf(source, path), `${subjectOf(path)} ${message}`);

/** A copy with the schema's defaults, with names as text, and without the values that were found wrong. */
function settled(source: YamlSource, wrong: ReadonlySet<string>): unknown {
  const visit = (schema: Schema, given: unknown, path: string[]): unknown => {
    if (wrong.has(JSON.stringify(path))) return undefined;
    const value = given ?? schema.default;
    if (typeof value === 'number' && schema.type === TEXT) return source.spelling(spotOf(source, path)) ?? `${value}`;
    if (typeof value === 'number' && schema.type && !Number.isFinite(value))
      return noteIn(source)(path, `must be a finite number, but is ${value}`);
    if (Array.isArray(value)) return value.map((item, at) => visit(schema.items ?? {}, item, [...path, `${at}`]));
    if (!isMapping(value) || !schema.type) return value;
    const { properties = {}, additionalProperties: others = {} } = schema;
    const copy = Object.create(null) as Mapping;
    for (const key of new Set([...Object.keys(value), ...Object.keys(properties)])) {
      const own = Object.hasOwn(properties, key) ? properties[key] : others;
      if (!own) continue;
      const child = visit(own, value[key], [...path, key]);
      if (child !== undefined || key in value) copy[key] = child;
    }
    return copy;
  };
  return visit(RIG_FILE, source.value, []);
}

/** The contents of a file that is known to be right. */
export const contentsOf = (source: YamlSource): RigFile => settled(source, new Set()) as RigFile;

/** Notes what does not fit the schema, and gives the rest, so that further checks can add their problems. */
export function checkOutline(source: YamlSource): Patchy<RigFile> {
  const document = source.value;
  const refuse = (spot: Spot | undefined, message: string): never => {
    source.report(spot, message);
    return source.refuseIfWrong() as never;
  };
  if (!isMapping(document) || 'scopeflow' in document)
    return refuse(undefined, `this is not a rig file, which starts with "scopeflowRig: ${RIG_VERSION}"`);
  if (typeof document.scopeflowRig === 'number' && document.scopeflowRig > RIG_VERSION) {
    refuse(
      [document, 'scopeflowRig'],
      `the rig has format version ${document.scopeflowRig}, and this release reads ${RIG_VERSION}; update scopeflow`,
    );
  }
  const wrong = new Set<string>();
  for (const { path, key, message } of violations(RIG_FILE, document)) {
    const spot = key === undefined ? spotOf(source, path) : spotOf(source, [...path, key], 'key');
    source.report(spot, `${subjectOf(path)} ${message}`);
    if (key === undefined && !message.startsWith('needs ')) wrong.add(JSON.stringify(path));
  }
  return settled(source, wrong) as Patchy<RigFile>;
}

/** The entries of the map at a path, in the file's order. */
export function inFileOrder<T>(
  source: YamlSource,
  path: string[],
  map: Readonly<Record<string, T>> = {},
): Map<string, T> {
  const [parent, key] = spotOf(source, path);
  return new Map(source.keysOf((parent as Mapping | undefined)?.[key]).map((name) => [name, map[name]]));
}

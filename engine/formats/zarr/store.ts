import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../../text/decode.js';
import { siblingOf } from '../bytes/sibling.js';
import { FileSource } from '../bytes/source.js';
import { checkTextSize, corrupt } from '../refusals.js';

/** JSON from a file, where any member may be absent or of another type. */
export type Json = Readonly<Record<string, unknown>>;

export const objectOf = (value: unknown): Json => (typeof value === 'object' && value !== null ? (value as Json) : {});
export const listIn = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const objectsIn = (value: unknown): Json[] => listIn(value).map(objectOf);
export const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
export const numberOf = (value: unknown): number | null => (Number.isFinite(value) ? (value as number) : null);

/** A group or an array, of Zarr 2 or 3. */
export interface ZarrNode {
  readonly folder: string;
  readonly attributes: Json;
  readonly array?: Json;
}

function readJson(path: string): Json | undefined {
  if (!existsSync(path)) return undefined;
  const source = new FileSource(path);
  checkTextSize(source.size, 'JSON');
  const text = decodeText(source.bytes(0, source.size));
  // Python writes NaN and Infinity without quotes.
  for (const attempt of [text, text.replace(/(?<=[:,[]\s{0,99})(NaN|-?Infinity)(?=\s*[,\]}])/g, '"$1"')]) {
    try {
      return objectOf(JSON.parse(attempt));
    } catch {
      continue;
    }
  }
  throw corrupt('its JSON does not parse', path);
}

export function nodeAt(folder: string): ZarrNode | undefined {
  const three = readJson(join(folder, 'zarr.json'));
  if (three)
    return { folder, attributes: objectOf(three.attributes), array: three.node_type === 'array' ? three : undefined };
  const [attributes, array] = ['.zattrs', '.zarray'].map((name) => readJson(join(folder, name)));
  return (attributes ?? array ?? existsSync(join(folder, '.zgroup')))
    ? { folder, attributes: attributes ?? {}, array }
    : undefined;
}

/** The node at a path that the store or the user gives. It must lie within the group. */
export const nodeIn = ({ folder }: ZarrNode, path: string): ZarrNode | undefined =>
  nodeAt(siblingOf(join(folder, 'zarr.json'), path));

/** What NGFF says of a group: from 0.5 it lies under `ome`. */
export const omeOf = ({ attributes }: ZarrNode): Json => ({ ...attributes, ...objectOf(attributes.ome) });

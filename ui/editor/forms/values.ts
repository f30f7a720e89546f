/** Between what a field shows and what the file holds. */
import { allowedInWords } from '../../../engine/node/wording.js';
import type { ParamDeclaration } from '../../protocol/graphs.js';
import { parseYaml } from '../document/parse.js';
import { Refusal } from '../document/refusal.js';
import { renderInline } from '../document/render.js';
import { asText, fromPlain, getIn, isList, isMapping, mapTexts, type Value } from '../document/value.js';

export type FieldSchema = Omit<ParamDeclaration, 'required'> & { readonly required?: boolean };

/** A list is shown without its brackets, and a text without quotes where it reads the same. */
export function shownText(value: Value | undefined, schema: FieldSchema): string {
  if (value === undefined || value === null) return '';
  if (schema.type === 'string' || (typeof value === 'string' && /^\$\{[^{}]*\}$/.test(value)))
    return asText(value) ?? renderInline(value);
  const text = renderInline(value).replace(/'(\$\{[\w -]*\})'/g, '$1');
  // Without its brackets, a list of one `${name}` would stand for a parameter that is a list.
  const isPlain = isList(value) && value.length > 0 && !isList(value[0]) && !/^\[\$\{[^{}]*\}\]$/.test(text);
  return isPlain && schema.type === 'array' ? text.slice(1, -1) : text;
}

/** What was typed, as YAML of the schema's kind; nothing if it is empty. The engine's check then judges it. */
export function typedValue(typed: string, schema: FieldSchema): Value | undefined {
  const text = typed.trim();
  if (text === '') return undefined;
  if (schema.type === 'string') return typed;
  if (/^\$\{[^{}]*\}$/.test(text)) return text;
  const isBare = schema.type === 'array' && !text.startsWith('[');
  const isBareMap = schema.type === 'object' && !text.startsWith('{');
  // Braces would end a plain text, so a `${name}` hides while it is read.
  const hidden = text.replace(/\$\{([^{}]*)\}/g, '\ue000$1\ue001');
  const { value, error } = parseYaml(`value: ${isBare ? `[${hidden}]` : isBareMap ? `{${hidden}}` : hidden}`);
  const read = getIn(value, ['value']);
  const isMisread = isBare && schema.items?.type === 'string' && isList(read) && read.some(isMapping);
  if (!error && read !== undefined && !isMisread)
    return mapTexts(read, (each) => each.replace(/\ue000(.*?)\ue001/g, '${$1}'));
  if ([schema.type].flat().includes('string')) return text;
  throw new Refusal(
    `must be ${allowedInWords({ ...schema, required: undefined })}; put a text with signs in it in quotes`,
  );
}

export const defaultText = (schema: FieldSchema): string => shownText(fromPlain(schema.default), schema);

/** The range and the default, in a few signs: `0 to 1, default 0.5`. */
export function limitsInWords(schema: FieldSchema): string {
  const { minimum, exclusiveMinimum, maximum, exclusiveMaximum, type } = schema;
  const bounds = Object.entries({ '≥': minimum, '>': exclusiveMinimum, '≤': maximum, '<': exclusiveMaximum });
  const given = bounds.flatMap(([sign, bound]) => (bound === undefined ? [] : `${sign}\u00a0${bound}`));
  const range = minimum !== undefined && maximum !== undefined ? [`${minimum} to ${maximum}`] : given;
  const list = type === 'array' ? ['separated by commas'] : [];
  return [...list, ...range, ...(defaultText(schema) ? [`default\u00a0${defaultText(schema)}`] : [])].join(', ');
}

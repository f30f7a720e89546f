/** What the command line and the manual say of a node type. */
import type { NodeType, Port } from './define.js';
import type { Param } from './params.js';
import { allowedInWords } from './wording.js';

export function portInWords({ type, optional, many, gathers }: Port): string {
  const traits = [optional && 'optional', many && 'one wire or a list', gathers && 'gathered'];
  return [type, ...traits.filter(Boolean)].join(', ');
}

export function paramInWords({ schema, required, role }: Param): { values: string; fallback: string; help: string } {
  const values = (role ? 'a path' : allowedInWords(schema)) + (schema.unit ? ` (${schema.unit})` : '');
  const given = typeof schema.default === 'string' ? schema.default : JSON.stringify(schema.default);
  return {
    values,
    fallback: required ? 'required' : schema.default === undefined ? 'unset' : given,
    help: schema.description ?? '',
  };
}

/** A declaration as `scopeflow nodes --json` gives it. */
export function declarationOf({ type, title, summary, help, inputs, outputs, params }: NodeType): object {
  const described = [...params].map(
    ([name, { schema, required, role }]) => [name, { ...schema, ...(role && { format: 'path' }), required }] as const,
  );
  return {
    type,
    title,
    summary,
    help,
    inputs: Object.fromEntries(inputs),
    outputs: Object.fromEntries(outputs),
    params: Object.fromEntries(described),
  };
}

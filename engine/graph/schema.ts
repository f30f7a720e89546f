import type { NodeType } from '../node/define.js';
import { isWirable, type Param } from '../node/params.js';
import { portInWords } from '../node/reference.js';
import { GRAPH_FILE, GRAPH_INPUT, GRAPH_NODE, INPUT_TYPE, WIRES } from './format.js';

const SUBGRAPH = '\\.(ya?ml|json)$|^\\.{0,2}/';

/** What a parameter may be as written in a file, before `${name}` is replaced and a single item is made a list. */
function writtenForm({ schema }: Param): object {
  const { description, default: fallback, unit, ...allowed } = schema;
  const placeholder = { $ref: '#/definitions/placeholder' };
  const loose = (own: typeof allowed): object => (own.type === 'string' ? { ...own, type: ['string', 'number'] } : own);
  const item = allowed.items && { anyOf: [loose(allowed.items), placeholder] };
  const forms = item ? [{ ...allowed, items: item }, item] : [loose(allowed)];
  return {
    description: `${description}${unit ? ` (${unit})` : ''}`,
    default: fallback,
    anyOf: [...forms, placeholder],
  };
}

function nodeSchema({ type, summary, inputs, params }: NodeType): object {
  const closed = (properties: (readonly [string, object])[]): object => ({
    type: ['object', 'null'],
    properties: Object.fromEntries(properties),
    additionalProperties: false,
  });
  const ports = [...inputs].map(
    ([name, port]) =>
      [name, { ...(port.many ? WIRES : { type: 'string' }), description: port.help ?? portInWords(port) }] as const,
  );
  const wirable = [...params]
    .filter(([, param]) => isWirable(param))
    .map(([name]) => [name, { type: 'string' }] as const);
  return {
    if: { properties: { type: { const: type } }, required: ['type'] },
    then: {
      description: summary,
      properties: {
        in: closed([...ports, ...wirable]),
        with: closed([...params].map(([name, param]) => [name, writtenForm(param)])),
      },
    },
  };
}

/** The JSON Schema of graph files, for completion and checking in text editors. */
export function graphSchema(types: readonly NodeType[]): object {
  // Any other family may be a plug-in's.
  const families = [...new Set(types.map(({ type }) => type.split('.')[0]))];
  const foreign = { pattern: `^(?!(${families.join('|')})\\.)[a-z][a-z0-9-]*\\.[a-z][a-z0-9-]*$` };
  const node = {
    ...GRAPH_NODE,
    properties: {
      ...GRAPH_NODE.properties,
      type: {
        ...GRAPH_NODE.properties?.type,
        anyOf: [{ enum: types.map(({ type }) => type) }, { pattern: SUBGRAPH }, foreign],
      },
    },
    allOf: types.map(nodeSchema),
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'scopeflow graph',
    ...GRAPH_FILE,
    properties: {
      ...GRAPH_FILE.properties,
      inputs: {
        ...GRAPH_FILE.properties?.inputs,
        additionalProperties: { anyOf: [INPUT_TYPE, { ...GRAPH_INPUT, type: 'object' }] },
      },
      nodes: { ...GRAPH_FILE.properties?.nodes, additionalProperties: node },
    },
    definitions: { placeholder: { type: ['string', 'null'], pattern: '\\$\\{[^{}]*\\}' } },
  };
}

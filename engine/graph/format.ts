import type { Schema } from '../node/params.js';

export const FORMAT_VERSION = 1;
export const MOST_NODES = 10_000;
export const MOST_NESTING = 32;

const text = (description: string): Schema => ({ type: ['string', 'number'], description });
const mapOf = (values: Schema, description: string): Schema => ({
  type: ['object', 'null'],
  additionalProperties: values,
  description,
});

export const WIRES: Schema = { type: ['string', 'array'], items: { type: 'string' } };

export const PLUGINS: Schema = {
  type: ['string', 'array', 'null'],
  items: { type: 'string', minLength: 1 },
  description: 'Files or npm packages with more node types and drivers. They need --allow-plugins',
};

export const GRAPH_PARAM: Schema = {
  type: 'object',
  required: ['type'],
  additionalProperties: false,
  properties: {
    type: { enum: ['path', 'string', 'number', 'integer', 'boolean', 'array'] },
    default: { description: 'Without one the parameter is required; null leaves it unset' },
    description: text('What the parameter is for'),
    unit: { type: 'string' },
    minimum: { type: 'number' },
    exclusiveMinimum: { type: 'number' },
    maximum: { type: 'number' },
    exclusiveMaximum: { type: 'number' },
    enum: { type: 'array', minItems: 1, description: 'The values allowed' },
  },
};

export const INPUT_TYPE: Schema = { enum: ['image', 'mask', 'labels', 'table', 'number', 'figure'] };

/** A type alone stands for `{ type }`. */
export const GRAPH_INPUT: Schema = {
  type: ['string', 'object'],
  required: ['type'],
  additionalProperties: false,
  properties: {
    type: INPUT_TYPE,
    description: text('What to wire to it'),
    optional: { type: 'boolean', description: 'May be left unwired' },
  },
};

export const GRAPH_NODE: Schema = {
  type: 'object',
  required: ['type'],
  additionalProperties: false,
  properties: {
    type: { type: 'string', description: 'What the node does: see `scopeflow nodes`. Or the path of a subgraph' },
    in: mapOf(WIRES, 'Wires to input ports and numeric parameters, each `node` or `node.port`'),
    with: mapOf({}, 'Parameters'),
    after: { ...WIRES, description: 'Nodes that must finish first, paired by key like wires' },
    bypass: { type: ['boolean', 'string'], description: 'Pass the main input through' },
    mute: { type: ['boolean', 'string'], description: 'Leave the node out, with all that needs it' },
    note: text('Free text'),
  },
};

/** A graph file, leaving aside what each type of node allows. */
export const GRAPH_FILE: Schema = {
  type: 'object',
  required: ['scopeflow', 'nodes'],
  additionalProperties: false,
  properties: {
    scopeflow: { enum: [FORMAT_VERSION], description: 'The version of the format' },
    title: text('One line that says what the graph does'),
    description: text('Free text'),
    plugins: PLUGINS,
    inputs: mapOf(GRAPH_INPUT, 'The input ports of a subgraph, by name; each is wired from like a node'),
    params: mapOf(GRAPH_PARAM, 'Values to be given with --set, and used as ${name}'),
    nodes: { ...mapOf(GRAPH_NODE, 'The nodes, by id'), type: 'object' },
    outputs: mapOf(
      { type: 'string' },
      'Results to compute and print, or the ports of a subgraph; each `node` or `node.port`',
    ),
    layout: { description: 'Read only by the editor' },
  },
};

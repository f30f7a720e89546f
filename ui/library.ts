/** The package's public interface. Whatever is exported here keeps working in every later release. */
import { boolean, choice, integer, list, number, text } from '../engine/node/params.js';

export type { Image } from '../engine/data/image.js';
export type { Table } from '../engine/data/table.js';
export { GraphError, ScopeflowError } from '../engine/errors.js';
export type { Graph } from '../engine/graph/graph.js';
export { defineNode, type NodeType } from '../engine/node/define.js';
export { mapPixels } from '../engine/pixels/map-pixels.js';
export { runGraph, type RunOptions, type RunResult } from '../engine/run/run.js';
export { loadGraph, type LoadOptions } from './load.js';

/** The kinds of parameter for `defineNode`. */
export const param = { boolean, choice, integer, list, number, text };

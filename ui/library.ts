/// <reference types="node" preserve="true" />
/** The package's public interface. Whatever is exported here keeps working in every later release. */
import { boolean, choice, integer, list, number, outputPath, path, text } from '../engine/node/params.js';

export { defineKernel } from '../engine/compute/kernel.js';
export type { Image } from '../engine/data/image.js';
export type { Table } from '../engine/data/table.js';
export { GraphError, ScopeflowError } from '../engine/errors.js';
export type { Graph } from '../engine/graph/graph.js';
export { defineNode, type NodeType } from '../engine/node/define.js';
export { mapPixels } from '../engine/pixels/map-pixels.js';
export { mapPlanes, mapStrips, type PlaneArgs, type StripArgs } from '../engine/pixels/own-kernels.js';
export { runGraph } from '../engine/run/run.js';
export type { RunOptions, RunResult } from '../engine/run/terms.js';
export { type Camera, cameraFrame } from '../hardware/devices/camera.js';
export type { Daq } from '../hardware/devices/daq.js';
export { defineDriver, type Driver, type Opening } from '../hardware/devices/driver.js';
export type { Instrument } from '../hardware/devices/instrument.js';
export type { Selector } from '../hardware/devices/selector.js';
export type { Position, Stage } from '../hardware/devices/stage.js';
export { loadGraph, type LoadOptions } from './load.js';

/** The kinds of parameter for `defineNode` and `defineDriver`. */
export const param = { boolean, choice, integer, list, number, outputPath, path, text };

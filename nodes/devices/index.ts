import { live, snap } from './camera.js';
import { filterWheel, laser, shutter, zoom } from './optics.js';
import { read, write } from './serial.js';
import { set } from './simulator.js';
import { move, position } from './stage.js';

/** The single devices are a family each in a graph, and one here, as each has only a node or two. */
export default [snap, live, move, position, filterWheel, zoom, laser, shutter, read, write, set];

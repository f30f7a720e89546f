import type { NodeType } from '../../engine/node/define.js';
import { check } from './check.js';
import { fromPoints } from './from-points.js';
import { read } from './read.js';
import { stack } from './stack.js';
import { tiles } from './tiles.js';
import { timelapse } from './timelapse.js';

export default [stack, tiles, fromPoints, timelapse, read, check] satisfies NodeType[];

import type { NodeType } from '../../engine/node/define.js';
import { build } from './build.js';
import { distances } from './distances.js';

export default [build, distances] satisfies NodeType[];

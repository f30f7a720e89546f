import type { NodeType } from '../../engine/node/define.js';
import { regions } from './regions.js';
import { statistics } from './statistics.js';

export default [regions, statistics] satisfies NodeType[];

import type { NodeType } from '../../engine/node/define.js';
import { math } from './math.js';

export default [math] satisfies NodeType[];

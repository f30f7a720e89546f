import type { NodeType } from '../../engine/node/define.js';
import { histogram } from './histogram.js';

export default [histogram] satisfies NodeType[];

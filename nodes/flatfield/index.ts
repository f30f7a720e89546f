import type { NodeType } from '../../engine/node/define.js';
import { apply } from './apply.js';
import { estimate } from './estimate.js';

export default [apply, estimate] satisfies NodeType[];

import type { NodeType } from '../../engine/node/define.js';
import { apply } from './apply.js';
import { stack } from './stack.js';

export default [apply, stack] satisfies NodeType[];

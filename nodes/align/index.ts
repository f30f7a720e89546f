import type { NodeType } from '../../engine/node/define.js';
import { apply } from './apply.js';
import { blocks } from './blocks.js';
import { pair } from './pair.js';
import { stack } from './stack.js';

export default [apply, blocks, pair, stack] satisfies NodeType[];

import type { NodeType } from '../../engine/node/define.js';
import { apply } from './apply.js';
import { otsu } from './otsu.js';

export default [otsu, apply] satisfies NodeType[];

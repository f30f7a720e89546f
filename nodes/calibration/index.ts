import type { NodeType } from '../../engine/node/define.js';
import { apply } from './apply.js';
import { fit } from './fit.js';

export default [apply, fit] satisfies NodeType[];

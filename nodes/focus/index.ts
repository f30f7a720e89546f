import type { NodeType } from '../../engine/node/define.js';
import { score } from './score.js';

export default [score] satisfies NodeType[];

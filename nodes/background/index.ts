import type { NodeType } from '../../engine/node/define.js';
import { subtract } from './subtract.js';

export default [subtract] satisfies NodeType[];

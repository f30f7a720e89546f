import type { NodeType } from '../../engine/node/define.js';
import { regions } from './regions.js';

export default [regions] satisfies NodeType[];

import type { NodeType } from '../../engine/node/define.js';
import { read } from './read.js';

export default [read] satisfies NodeType[];

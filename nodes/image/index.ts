import type { NodeType } from '../../engine/node/define.js';
import { read } from './read.js';
import { write } from './write.js';

export default [read, write] satisfies NodeType[];

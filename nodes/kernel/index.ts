import type { NodeType } from '../../engine/node/define.js';
import { generate } from './generate.js';

export default [generate] satisfies NodeType[];

import type { NodeType } from '../../engine/node/define.js';
import { generate } from './generate.js';
import { output } from './output.js';

export default [generate, output] satisfies NodeType[];

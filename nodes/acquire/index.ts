import type { NodeType } from '../../engine/node/define.js';
import { optimise } from './optimise.js';
import { stacks } from './stacks.js';

export default [optimise, stacks] satisfies NodeType[];

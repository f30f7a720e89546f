import type { NodeType } from '../../engine/node/define.js';
import { cumsum } from './cumsum.js';
import { localMaxima } from './local-maxima.js';

export default [cumsum, localMaxima] satisfies NodeType[];

import type { NodeType } from '../../engine/node/define.js';
import { adjustLevels } from './adjust-levels.js';
import { histogram } from './histogram.js';
import { multiply } from './multiply.js';
import { normalise } from './normalise.js';
import { subtract } from './subtract.js';

export default [histogram, multiply, subtract, adjustLevels, normalise] satisfies NodeType[];

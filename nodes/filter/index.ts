import type { NodeType } from '../../engine/node/define.js';
import { gaussian } from './gaussian.js';
import { median } from './median.js';
import { morphology } from './morphology.js';

export default [gaussian, median, morphology] satisfies NodeType[];

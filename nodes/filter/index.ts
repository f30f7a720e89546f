import type { NodeType } from '../../engine/node/define.js';
import { convolve } from './convolve.js';
import { gaussian } from './gaussian.js';
import { median } from './median.js';
import { morphology } from './morphology.js';

export default [convolve, gaussian, median, morphology] satisfies NodeType[];

import type { NodeType } from '../../engine/node/define.js';
import { convolve } from './convolve.js';
import { deconvolve } from './deconvolve.js';
import { despike } from './despike.js';
import { gaussian } from './gaussian.js';
import { median } from './median.js';
import { morphology } from './morphology.js';

export default [convolve, deconvolve, despike, gaussian, median, morphology] satisfies NodeType[];

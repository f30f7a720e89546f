import type { NodeType } from '../../engine/node/define.js';
import { assign } from './assign.js';
import { compare } from './compare.js';
import { convert } from './convert.js';
import { correctDrift } from './correct-drift.js';
import { detect } from './detect.js';
import { localise } from './localise.js';

export default [assign, compare, convert, correctDrift, detect, localise] satisfies NodeType[];

import type { NodeType } from '../../engine/node/define.js';
import { costes } from './costes.js';
import { icq } from './icq.js';
import { manders } from './manders.js';
import { pearson } from './pearson.js';
import { scatter } from './scatter.js';

export default [pearson, manders, icq, costes, scatter] satisfies NodeType[];

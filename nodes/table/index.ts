import type { NodeType } from '../../engine/node/define.js';
import { compute } from './compute.js';
import { concat } from './concat.js';
import { filter } from './filter.js';
import { fitPowerLaw } from './fit-power-law.js';
import { join } from './join.js';
import { read } from './read.js';
import { select } from './select.js';
import { summarise } from './summarise.js';
import { value } from './value.js';
import { write } from './write.js';

export default [read, write, filter, compute, select, concat, summarise, join, value, fitPowerLaw] satisfies NodeType[];

import type { NodeType } from '../../engine/node/define.js';
import { diffusion } from './diffusion.js';
import { link } from './link.js';
import { msdPerFrame } from './msd-per-frame.js';
import { msd } from './msd.js';
import { nearestNeighbour } from './nearest-neighbour.js';
import { pairCorrelation } from './pair-correlation.js';

export default [diffusion, link, msd, msdPerFrame, nearestNeighbour, pairCorrelation] satisfies NodeType[];

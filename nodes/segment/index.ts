import type { NodeType } from '../../engine/node/define.js';
import { deblend } from './deblend.js';
import { filter } from './filter.js';
import { label } from './label.js';
import { nuclei } from './nuclei.js';
import { starPolygons } from './star-polygons.js';
import { stardist } from './stardist.js';
import { tessellate } from './tessellate.js';
import { watershed } from './watershed.js';

export default [deblend, filter, label, nuclei, starPolygons, stardist, tessellate, watershed] satisfies NodeType[];

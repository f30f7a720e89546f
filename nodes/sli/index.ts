import type { NodeType } from '../../engine/node/define.js';
import { classify } from './classify.js';
import { colourMap } from './colour-map.js';
import { maps } from './maps.js';
import { mask } from './mask.js';
import { direction, distance } from './pairs.js';
import { prominence, width } from './peak-shapes.js';
import { peaks } from './peaks.js';
import { smooth } from './smooth.js';
import { thinOut } from './thin-out.js';
import { unitVectors } from './unit-vectors.js';
import { vectorPlot } from './vector-plot.js';

export default [
  maps,
  thinOut,
  smooth,
  mask,
  peaks,
  prominence,
  width,
  distance,
  direction,
  unitVectors,
  colourMap,
  vectorPlot,
  classify,
] satisfies NodeType[];

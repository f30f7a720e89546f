import type { NodeType } from '../../engine/node/define.js';
import { image } from './image.js';
import { plot } from './plot.js';
import { write } from './write.js';

export default [plot, image, write] satisfies NodeType[];

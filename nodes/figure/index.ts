import type { NodeType } from '../../engine/node/define.js';
import { image } from './image.js';
import { overlay } from './overlay.js';
import { plot } from './plot.js';
import { write } from './write.js';

export default [plot, image, overlay, write] satisfies NodeType[];

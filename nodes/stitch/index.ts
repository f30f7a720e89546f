import type { NodeType } from '../../engine/node/define.js';
import { tiles } from './tiles.js';

export default [tiles] satisfies NodeType[];

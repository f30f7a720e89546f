import type { NodeType } from '../../engine/node/define.js';

export default [] satisfies NodeType[];

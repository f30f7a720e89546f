import type { NodeType } from '../../engine/node/define.js';
import { bin } from './bin.js';
import { convert } from './convert.js';
import { crop } from './crop.js';
import { math } from './math.js';
import { merge } from './merge.js';
import { metadata } from './metadata.js';
import { orient } from './orient.js';
import { read } from './read.js';
import { renameChannels } from './rename-channels.js';
import { resize } from './resize.js';
import { select } from './select.js';
import { setScale } from './set-scale.js';
import { simulate } from './simulate.js';
import { split } from './split.js';
import { stack } from './stack.js';
import { write } from './write.js';

export default [
  bin,
  convert,
  crop,
  math,
  merge,
  metadata,
  orient,
  read,
  renameChannels,
  resize,
  select,
  setScale,
  simulate,
  split,
  stack,
  write,
] satisfies NodeType[];

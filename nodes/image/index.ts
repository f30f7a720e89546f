import type { NodeType } from '../../engine/node/define.js';
import { bin } from './bin.js';
import { convert } from './convert.js';
import { crop } from './crop.js';
import { focus } from './focus.js';
import { math } from './math.js';
import { merge } from './merge.js';
import { metadata } from './metadata.js';
import { orient } from './orient.js';
import { project } from './project.js';
import { read } from './read.js';
import { reduceZ } from './reduce-z.js';
import { renameChannels } from './rename-channels.js';
import { resize } from './resize.js';
import { select } from './select.js';
import { setScale } from './set-scale.js';
import { shuffleBlocks } from './shuffle-blocks.js';
import { simulate } from './simulate.js';
import { split } from './split.js';
import { stack } from './stack.js';
import { subpixelOffset } from './subpixel-offset.js';
import { write } from './write.js';

export default [
  bin,
  convert,
  crop,
  focus,
  math,
  merge,
  metadata,
  orient,
  project,
  read,
  reduceZ,
  renameChannels,
  resize,
  select,
  setScale,
  shuffleBlocks,
  simulate,
  split,
  stack,
  subpixelOffset,
  write,
] satisfies NodeType[];

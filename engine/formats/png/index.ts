import type { ImageFormat } from '../format.js';
import { openPng } from './read.js';
import { checkFitsPng, writePng } from './write.js';

export default {
  open: openPng,
  checkFits: checkFitsPng,
  write: (image, path, _, work) => writePng(image, path, work),
} satisfies ImageFormat;

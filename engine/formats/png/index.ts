import type { ImageFormat } from '../format.js';
import { openPng } from './read.js';
import { checkFitsPng, writePng } from './write.js';

export default {
  open: openPng,
  checkFits: checkFitsPng,
  write: (image, path, { provenance }, work) => writePng(image, path, work, provenance),
} satisfies ImageFormat;

import type { ImageFormat } from '../format.js';
import { writeHeader } from './header.js';
import { openNifti } from './read.js';
import { writeNifti } from './write.js';

export default {
  open: openNifti,
  checkFits: (description) => void writeHeader(description),
  write: (image, path, _, work) => writeNifti(image, path, work),
} satisfies ImageFormat;

import type { ImageFormat } from '../format.js';
import { openNifti } from './read.js';
import { writeNifti } from './write.js';

export default {
  open: openNifti,
  write: (image, path, _, work) => writeNifti(image, path, work),
} satisfies ImageFormat;

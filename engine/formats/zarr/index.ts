import type { ImageFormat } from '../format.js';
import { openZarr } from './read.js';
import { writeZarr } from './write.js';

export default { open: openZarr, write: writeZarr } satisfies ImageFormat;

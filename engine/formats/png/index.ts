import type { ImageFormat } from '../format.js';
import { openPng } from './read.js';
import { writePng } from './write.js';

export default { open: openPng, write: (image, path, _, work) => writePng(image, path, work) } satisfies ImageFormat;

import { existsSync } from 'node:fs';
import type { ListedFormat } from './format.js';

const startsWith = (head: Buffer, ...marks: string[]): boolean =>
  marks.some((mark) => head.toString('latin1', 0, mark.length) === mark);

/** The first that recognises a file reads it. */
export const FORMATS: readonly ListedFormat[] = [
  {
    name: 'raw',
    recognises: ({ path, isFolder }) => !isFolder && /\.raw$/i.test(path) && existsSync(`${path}_meta.txt`),
    extensions: ['.raw'],
    writes: {},
    load: () => import('./raw.js'),
  },
  {
    name: 'NPY',
    recognises: ({ head }) => startsWith(head, '\x93NUMPY'),
    extensions: ['.npy'],
    writes: {},
    load: () => import('./npy.js'),
  },
];

import { existsSync } from 'node:fs';
import type { ListedFormat } from './format.js';
import { isHdf5, isNifti, isNpz } from './signatures.js';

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
  { name: 'NPZ', recognises: isNpz, extensions: ['.npz'], load: () => import('./npz.js') },
  {
    name: 'PNG',
    recognises: ({ head }) => startsWith(head, '\x89PNG\r\n\x1a\n'),
    extensions: ['.png'],
    writes: { compressions: ['deflate'] },
    load: () => import('./png/index.js'),
  },
  {
    name: 'JPEG',
    recognises: ({ head }) => startsWith(head, '\xff\xd8\xff'),
    extensions: ['.jpg', '.jpeg'],
    writes: {},
    load: () => import('./jpeg.js'),
  },
  {
    name: 'HDF5',
    recognises: isHdf5,
    hasDatasets: true,
    extensions: ['.h5', '.hdf5'],
    writes: { compressions: ['deflate'] },
    load: () => import('./hdf5/index.js'),
  },
  {
    name: 'BigDataViewer',
    recognises: ({ head }) => /^[^<]{0,8}(<[?!][^]*)?<SpimData[\s>]/.test(head.toString('latin1')),
    extensions: [],
    writes: { extensions: ['.xml'], compressions: ['deflate'], pyramids: true, gathers: true },
    load: () => import('./bdv/index.js'),
  },
  {
    name: 'NIfTI',
    recognises: isNifti,
    extensions: ['.nii', '.nii.gz'],
    writes: {},
    load: () => import('./nifti/index.js'),
  },
];

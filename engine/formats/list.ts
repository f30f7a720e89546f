import { existsSync } from 'node:fs';
import { sidecarPath } from '../files/acquired.js';
import { decodeText } from '../text/decode.js';
import type { ListedFormat } from './format.js';
import { isHdf5, isNifti, isNpz, isZarr } from './signatures.js';
import { isOmeXml } from './ome/mark.js';
import { checkTiffOptions } from './tiff/options.js';

const startsWith = (head: Buffer, ...marks: string[]): boolean =>
  marks.some((mark) => head.toString('latin1', 0, mark.length) === mark);

/** The first that recognises a file reads it. */
export const FORMATS: readonly ListedFormat[] = [
  {
    name: 'TIFF',
    recognises: ({ head }) => startsWith(head, 'II*\0', 'MM\0*', 'II+\0', 'MM\0+'),
    extensions: ['.tif', '.tiff', '.btf', '.tf2', '.tf8', '.lsm', '.stk'],
    writes: {
      extensions: ['.ome.tif', '.tif', '.tiff', '.btf'],
      compressions: ['deflate', 'zstd', 'lzw'],
      pyramids: true,
      check: checkTiffOptions,
    },
    load: () => import('./tiff/index.js'),
  },
  {
    name: 'OME-XML',
    // A long comment may hide the root.
    recognises: ({ path, head }) =>
      isOmeXml(decodeText(head)) || (/\.ome(\.xml)?$/i.test(path) && head.includes('<!--')),
    extensions: ['.ome', '.ome.xml'],
    writes: { extensions: ['.ome.xml'], compressions: ['deflate'] },
    load: () => import('./ome/index.js'),
  },
  {
    name: 'OME-Zarr',
    recognises: isZarr,
    hasDatasets: true,
    extensions: ['.zarr'],
    writes: { compressions: ['deflate', 'zstd'], pyramids: true },
    load: () => import('./zarr/index.js'),
  },
  {
    name: 'raw',
    recognises: ({ path, isFolder }) => !isFolder && /\.raw$/i.test(path) && existsSync(sidecarPath(path)),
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

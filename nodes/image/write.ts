import { ScopeflowError } from '../../engine/errors.js';
import { keysOutside } from '../../engine/files/pattern.js';
import { readImage } from '../../engine/formats/read.js';
import { readBack, saysItsLayout, writeImages, writerFor } from '../../engine/formats/write.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, integer, outputPath, param } from '../../engine/node/params.js';
import { quote } from '../../engine/text/suggest.js';

const orAuto =
  <T extends number | boolean>(other: string) =>
  (value: T | string): T | 'auto' => {
    if (typeof value !== 'string' || value === 'auto') return value;
    throw new ScopeflowError(`must be auto or ${other}, but is ${quote(value)}`);
  };

function parseNgff(value: number | string): 0.4 | 0.5 {
  const version = Number(value);
  if (version === 0.4 || version === 0.5) return version;
  throw new ScopeflowError(`must be 0.4 or 0.5, but is ${JSON.stringify(value)}`);
}

export const write = defineNode({
  type: 'image.write',
  summary: 'Saves an image, in the format that the extension of the path names.',
  help: `\`.tif\`, \`.tiff\` and \`.btf\`, with or without \`.ome\`, are OME-TIFF. Folders are made, and the image is \
written region by region, so it may be larger than memory. Nothing is converted silently: a sample type or a shape that \
the format cannot hold is refused.

Each level of a pyramid has half the height and width of the last, rounded up. Its pixels are the means of up to 2 × 2 \
of the last; for masks and labels, the top left one.

A BigDataViewer dataset (\`.xml\`, with an \`.h5\` beside it) holds all the items that are bound for its path, each placed \
by its position. The keys \`t\`, \`channel\`, \`side\` and \`angle\` give an item's time point, channel, illumination and \
angle; all other keys together name its tile.`,
  inputs: { image: { type: 'image', gathers: true } },
  outputs: { image: { type: 'image', help: 'The file, as image.read gives it back' } },
  params: {
    path: outputPath({ required: true, help: 'File to write; may hold {name} and other keys' }),
    compression: choice(['auto', 'none', 'deflate', 'zstd', 'lzw'], {
      default: 'auto',
      help: 'All are lossless; auto is none, except in Zarr',
    }),
    tile: integer({
      minimum: 1,
      maximum: 16384,
      unit: 'px',
      help: 'Edge of the tiles, in TIFF a multiple of 16; by default strips, or 512 with a pyramid',
    }),
    pyramid: param(
      { type: ['integer', 'string'], minimum: 1, maximum: 32 },
      { default: 1, help: 'Number of levels, or auto: until both edges are at most 512' },
      orAuto<number>('a number of levels'),
    ),
    bigtiff: param(
      { type: ['boolean', 'string'] },
      { default: 'auto', help: 'Whether to write BigTIFF, or auto: when the pixels exceed 3.9 GB' },
      orAuto<boolean>('true or false'),
    ),
    imagej: boolean({ default: false, help: 'Write an ImageJ hyperstack in place of OME-TIFF' }),
    ngff: param({ type: ['number', 'string'] }, { default: 0.4, help: 'Version of OME-Zarr: 0.4 or 0.5' }, parseNgff),
    quality: integer({ default: 90, minimum: 1, maximum: 100, help: 'Quality of JPEG' }),
  },
  check: (params) => void writerFor(params.path, params),
  gather: (params, keys) => (writerFor(params.path, params).writes?.gathers ? keysOutside(params.path, keys) : []),
  reopen: ({ path }) => (saysItsLayout(path) ? { image: () => readImage(path) } : undefined),
  async run({ image }, params, work, item) {
    await item.save(params.path, (staged, provenance) => writeImages(image, staged, { ...params, provenance }, work));
    return { image: () => readBack(params.path, image[0].value) };
  },
});

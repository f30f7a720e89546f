import type { Work } from '../../compute/work.js';
import { byteSize } from '../../data/description.js';
import type { Image } from '../../data/image.js';
import { FileSink } from '../bytes/sink.js';
import type { WriteOptions } from '../format.js';
import { bareLengths } from '../npy.js';
import { sweepPyramid } from '../pyramid.js';
import { datasetHeader } from './messages.js';
import { ELEMENT_SIZE, MAIN_DATASET } from './read.js';
import { Hdf5Sink, link, TiledDataset, type Tree, valuesFrom } from './sink.js';

const TILE = 512;

export async function writeHdf5(image: Image, path: string, options: WriteOptions, work: Work): Promise<void> {
  const { description } = image;
  const { shape, dtype, pixelSize } = description;
  const bare = bareLengths(description);
  // A dataset of one dimension would not be listed as an image.
  const lengths = bare.length > 1 ? bare : [1, shape.x];
  const sizes = [pixelSize.z, pixelSize.y, pixelSize.x].map((size) => size ?? 0);
  const more = { attributes: { [ELEMENT_SIZE]: valuesFrom('float64', [3], sizes) }, links: 2 };
  const isDeflated = options.compression === 'deflate';
  using file = new FileSink(path);
  const sink = new Hdf5Sink(file);
  const root: Tree = new Map();
  // A dataset of bytes, since an attribute holds 64 KB at most.
  const bytes = Buffer.from(options.provenance ?? '');
  if (bytes.length > 0)
    root.set('scopeflow_provenance', await sink.addValues({ dtype: 'uint8', lengths: [bytes.length], bytes }));
  let address: number;
  if (isDeflated || options.tile) {
    const { tile = TILE } = options;
    const dataset = new TiledDataset(sink, dtype, lengths, tile, isDeflated);
    await sweepPyramid(image, [shape], tile, work, (band, { t, c, z, y }, _, inner) =>
      dataset.take(band, (t * shape.c + c) * shape.z + z, y, inner),
    );
    address = await dataset.finish(more);
  } else {
    const storage = { address: sink.allocate(byteSize(description)), bytes: byteSize(description) };
    await file.writeSamples(image, storage.address, work);
    address = await sink.append(datasetHeader({ dtype, lengths, storage, ...more }));
  }
  link(root, [MAIN_DATASET], address);
  link(root, ['pyramid', '00'], address);
  await sink.finish(root);
}

import { siblingOf } from '../bytes/sibling.js';
import type { ImageFormat } from '../format.js';
import { placeBeside } from '../hdf5/objects.js';
import { readXml } from '../xml.js';
import { openBdv } from './read.js';
import { hdf5NameOf, spimDataOf } from './spim-data.js';
import { writeBdv } from './write.js';

export default {
  open(source) {
    const root = readXml(source);
    return openBdv(placeBeside(source.path, hdf5NameOf(root)), spimDataOf(root));
  },
  members: (source) => [siblingOf(source.path, hdf5NameOf(readXml(source)))],
  writeAll: writeBdv,
} satisfies ImageFormat;

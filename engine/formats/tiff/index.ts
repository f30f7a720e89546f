import type { ImageFormat } from '../format.js';
import { isOmeXml } from '../ome/mark.js';
import { Tiff } from './directory.js';
import { openImageJ } from './imagej.js';
import { openLsm } from './lsm.js';
import { membersOfOmeTiff, openOmeTiff } from './ome.js';
import { chainOf, firstDirectory } from './page.js';
import { openPlain } from './plain.js';
import { openStk } from './stk.js';
import { TAG } from './tags.js';
import { writeImageJ } from './write-imagej.js';
import { writeOmeTiff } from './write-ome.js';

export default {
  open(source, { warn }) {
    const chain = chainOf(new Tiff(source));
    const description = chain.first.text(TAG.ImageDescription);
    if (isOmeXml(description)) return openOmeTiff(chain, description);
    if (chain.first.count(TAG.LsmInfo) > 0) return openLsm(chain);
    if (chain.first.count(TAG.StkPlanes) > 0) return openStk(chain);
    return description.startsWith('ImageJ=') ? openImageJ(chain, description, warn) : openPlain(chain);
  },
  members(source) {
    const description = firstDirectory(new Tiff(source)).text(TAG.ImageDescription);
    return isOmeXml(description) && /FileName|BinaryOnly/.test(description)
      ? membersOfOmeTiff(source, description)
      : [];
  },
  write: (image, path, options, work) =>
    options.imagej ? writeImageJ(image, path, work, options.provenance) : writeOmeTiff(image, path, options, work),
} satisfies ImageFormat;

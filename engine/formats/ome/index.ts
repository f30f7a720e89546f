import type { ByteSource } from '../bytes/source.js';
import type { ImageFormat } from '../format.js';
import { filesOfSet, openSet } from '../tiff/ome.js';
import { childOf, readXml } from '../xml.js';
import { checkFitsOmeXml, embeddedLevel, writeOmeXml } from './embedded.js';
import { omeImagesOf } from './image.js';

const masterOf = (source: ByteSource): Parameters<typeof openSet>[0] => ({
  root: readXml(source),
  path: source.path,
  isTiff: false,
});

/** OME-XML with its pixels in it, or the companion of a set of TIFF files. */
export default {
  open(source) {
    const master = masterOf(source);
    const images = omeImagesOf(master.root);
    if (images.some(({ pixels }) => childOf(pixels, 'TiffData'))) return openSet(master);
    const series = images.map((image) => ({
      name: image.name,
      levels: 1,
      level: () => embeddedLevel(image),
      planes: image.planes,
    }));
    return { format: 'ome-xml', series, ome: master.root };
  },
  members: (source) => filesOfSet(masterOf(source)),
  checkFits: checkFitsOmeXml,
  write: writeOmeXml,
} satisfies ImageFormat;

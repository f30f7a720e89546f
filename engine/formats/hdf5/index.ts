import { openBdv, setupsWithoutXml } from '../bdv/read.js';
import { xmlBeside } from '../bdv/spim-data.js';
import type { ImageFormat } from '../format.js';
import { openHdf5 } from './read.js';
import { writeHdf5 } from './write.js';

export default {
  async open({ path, origin, size }, options) {
    const place = { path, offset: origin, size };
    if (options.dataset !== undefined) return openHdf5(place, options);
    const data = xmlBeside(path)?.data ?? (await setupsWithoutXml(place));
    return data ? openBdv(place, data) : openHdf5(place, options);
  },
  members: ({ path }) => [xmlBeside(path)?.path ?? []].flat(),
  write: writeHdf5,
} satisfies ImageFormat;

import { openBdv, setupsWithoutXml } from '../bdv/read.js';
import { xmlBeside } from '../bdv/spim-data.js';
import type { ImageFormat } from '../format.js';
import { openHdf5 } from './read.js';
import { writeHdf5 } from './write.js';

export default {
  async open({ path, origin, size }, options) {
    const place = { path, offset: origin, size };
    const setups = options.dataset === undefined ? await setupsWithoutXml(place) : undefined;
    return setups ? openBdv(place, xmlBeside(path)?.data ?? setups) : openHdf5(place, options);
  },
  members: ({ path }) => [xmlBeside(path)?.path ?? []].flat(),
  write: writeHdf5,
} satisfies ImageFormat;

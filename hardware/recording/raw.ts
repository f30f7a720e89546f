import { byteSize } from '../../engine/data/description.js';
import { readImage } from '../../engine/formats/read.js';
import { makeWay, NewFile } from './disk.js';
import type { OpenStore } from './store.js';

/** Bare pixels. Their number says how many planes there are, and the sidecar the rest. */
export const openRaw: OpenStore = async ({ path }, { overwrite }) => {
  await makeWay([path], overwrite);
  const file = await NewFile.create(path);
  return {
    write: (frame, z) => file.write(frame.bytes, z * frame.byteLength),
    announce: async () => {},
    flush: () => file.flush(),
    finish: (description) => file.cut(byteSize(description)).finally(() => file.close()),
    discard: () => file.discard(),
    read: ({ shape: { z, y, x } }) => readImage(path, { dtype: 'uint16', shape: [z, y, x] }),
  };
};

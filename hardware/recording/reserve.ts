// The metadata of a stack are written last, when the disk may be full, so their room is taken first.
import type { Description } from '../../engine/data/description.js';

/** For what `close` adds to the metadata. More than this is kept only if the disk has room. */
export const METADATA_ROOM = 2 ** 16;

/** No time in seconds has more digits. */
const LONGEST_TIME = 0.0000012345678901234567;

/** A description that is as long, when written, as that of the finished stack can be. */
export const finalDescription = (planned: Description): Description => ({
  ...planned,
  channels: [{ ...planned.channels[0], times: [Array<number>(planned.shape.z).fill(LONGEST_TIME)] }],
});

import { defineKernel } from '../../engine/compute/kernel.js';
import { ScopeflowError } from '../../engine/errors.js';
import { KdTree } from '../../engine/math/kd-tree.js';
import { assign, type Choices } from './assignment.js';
import { picked, rangeOf } from './points.js';

/** A frame is refused if it has more possible links than both of these: in all, and for each detection. */
export const [MOST_LINKS, MOST_EACH] = [2 ** 22, 32];
/** And if its search weighs more links than both of these: in all, and for each possible one. */
export const [MOST_TRIES, MOST_TRIES_EACH] = [2 ** 29, 128];

interface Linking {
  /** The detections of one channel, axis by axis, and frame after frame. */
  readonly places: readonly Float64Array[];
  readonly frames: Float64Array;
  readonly searchRange: number;
  readonly memory: number;
}

const tooCrowded = ({ frames, searchRange }: Linking, start: number, end: number, rivals: number): ScopeflowError =>
  new ScopeflowError(
    `frame ${frames[start]} is too crowded to link: its ${end - start} detections each have about ${Math.round(rivals)} ` +
      `tracks within searchRange (${searchRange}); lower searchRange to less than the spacing of the particles, take out ` +
      'any drift first, or detect fewer of them',
  );

/** For each detection from `start` to `end`, the open tracks within range. */
function choicesOf(linking: Linking, open: Int32Array, start: number, end: number): Choices {
  const { places, searchRange } = linking;
  const tree = new KdTree(places.map((values) => picked(values, open)));
  const most = Math.max(MOST_LINKS, MOST_EACH * (end - start));
  const starts = new Int32Array(end - start + 1);
  let columns = new Int32Array(2 * (end - start));
  let costs = new Float64Array(columns.length);
  let count = 0;
  const add = (track: number, distance: number, squared: number): void => {
    if (distance >= searchRange) return;
    if (count === columns.length) {
      const [oldColumns, oldCosts] = [columns, costs];
      (columns = new Int32Array(2 * count)).set(oldColumns);
      (costs = new Float64Array(2 * count)).set(oldCosts);
    }
    columns[count] = track;
    costs[count++] = squared;
  };
  const place = new Float64Array(places.length);
  for (let i = start; i < end; i++) {
    for (let axis = 0; axis < place.length; axis++) place[axis] = places[axis][i];
    tree.within(place, searchRange, add);
    starts[i - start + 1] = count;
    if (count > most) throw tooCrowded(linking, start, end, count / (i - start + 1));
  }
  return { starts, columns, costs, columnCount: open.length };
}

/** Gives each detection the one before it in its track, or −1. */
export const linkFrames = defineKernel(
  import.meta.url,
  'linkFrames',
  (linking: Linking): Int32Array => {
    const { places, frames, searchRange, memory } = linking;
    const previous = new Int32Array(frames.length).fill(-1);
    const isContinued = new Uint8Array(frames.length);
    // Any cost that outweighs all the links gives the same tracks as the square of a vast range, and rounds none away.
    const farthest = places.map(rangeOf).reduce((sum, [low, high]) => sum + (high - low) ** 2, 0);
    // The last detection of each track that may go on.
    let open = new Int32Array();
    for (let start = 0, end = 0; start < frames.length; start = end) {
      while (end < frames.length && frames[end] === frames[start]) end++;
      const oldest = frames[start] - 1 - memory;
      const next = new Int32Array(open.length + end - start);
      let count = 0;
      for (let k = 0; k < open.length; k++)
        if (!isContinued[open[k]] && frames[open[k]] >= oldest) next[count++] = open[k];
      const alone = Math.min(searchRange ** 2, (end - start + 1) * farthest || 1);
      const choices = choicesOf(linking, next.subarray(0, count), start, end);
      const links = choices.starts[end - start];
      const chosen = assign(choices, alone, Math.max(MOST_TRIES, MOST_TRIES_EACH * links));
      if (!chosen) throw tooCrowded(linking, start, end, links / (end - start));
      for (let i = start; i < end; i++) {
        if (chosen[i - start] >= 0) isContinued[(previous[i] = next[chosen[i - start]])] = 1;
        next[count++] = i;
      }
      open = next.subarray(0, count);
    }
    return previous;
  },
  { slow: true },
);

import { Block } from '../../compute/block.js';
import { mapAtOnce } from '../../compute/concurrency.js';
import type { Work } from '../../compute/work.js';
import { AXES, type Axis, untimed } from '../../data/description.js';
import type { Image } from '../../data/image.js';
import { ScopeflowError } from '../../errors.js';
import { filled } from '../../pixels/bands.js';
import type { Level } from '../format.js';
import { type Box, productOf, runsOf, type StoredArray, stridesOf } from './array.js';
import { arrayLevel, defaultAxes, type Known } from './array-level.js';

/** The user's `axes` and `shape`. */
export interface Arrangement {
  readonly axes?: readonly Axis[];
  readonly shape?: readonly number[];
}

const inWords = (lengths: readonly number[]): string => `[${lengths.join(', ')}]`;

/** Names the axes of a bare array, after reshaping it. */
export function arrangedArray(array: StoredArray, known: Known, arrangement: Arrangement): Level {
  const from = defaultAxes(Math.min(array.lengths.length, AXES.length));
  if (!array.isReversed || !arrangement.shape) return arranged(array, from, known, arrangement);
  const { image } = arrayLevel(array, from, known);
  return arranged(arrayOf(image, from), from, known, arrangement);
}

/** Renames those of an image's T, C and Z that are longer than 1, then its Y and X. */
export function arrangedImage(image: Image, arrangement: Arrangement): Image {
  const { shape } = image.description;
  const from = AXES.filter((axis) => shape[axis] > 1 || axis === 'y' || axis === 'x');
  return arranged(arrayOf(image, from), from, image.description, arrangement).image;
}

/** A stack of grey planes as a bare array of other lengths. */
export function asBareArray(image: Image, lengths: readonly number[]): StoredArray {
  return reshapedArray(arrayOf(image, ['z', 'y', 'x']), lengths);
}

function arranged(stored: StoredArray, from: readonly Axis[], known: Known, { axes, shape }: Arrangement): Level {
  const array = shape ? reshapedArray(stored, resolved(shape, productOf(stored.lengths))) : stored;
  const shown = ({ lengths, isReversed }: StoredArray): readonly number[] =>
    isReversed ? lengths.toReversed() : lengths;
  const [before, after] = [shown(stored), shown(array)];
  const to = axes ?? defaultAxes(after.length);
  if (to.length !== after.length) {
    throw new ScopeflowError(
      `axes has ${to.length} letters, but the image has ${after.length} dimensions, ${inWords(after)}; ` +
        'give a letter for each, or give shape too',
    );
  }
  const stays = (axis: Axis): boolean => {
    const [was, is] = [from.indexOf(axis), to.indexOf(axis)];
    return was < 0 || (before[was] === after[is] && stridesOf(before)[was] === stridesOf(after)[is]);
  };
  const { pixelSize, timeStep, channels } = known;
  const sizeOf = (axis: 'x' | 'y' | 'z'): number | null => (stays(axis) ? (pixelSize?.[axis] ?? null) : null);
  return arrayLevel(array, to, {
    ...known,
    pixelSize: { x: sizeOf('x'), y: sizeOf('y'), z: sizeOf('z') },
    timeStep: stays('t') ? (timeStep ?? null) : null,
    channels: stays('c') && channels?.length === (after[to.indexOf('c')] ?? 1) ? untimed(channels) : undefined,
  });
}

/** Works out a length of −1. */
function resolved(shape: readonly number[], samples: number): number[] {
  const given = productOf(shape.filter((length) => length !== -1));
  const lengths = shape.map((length) => (length === -1 ? samples / given : length));
  if (lengths.every(Number.isInteger) && productOf(lengths) === samples) return lengths;
  throw new ScopeflowError(
    `shape ${inWords(shape)} does not fit the image's ${samples} samples; check its lengths with scopeflow info`,
  );
}

/** The boxes that make up a run of an array's samples, in order. */
function* boxesOfRun(lengths: readonly number[], first: number, length: number): Generator<Box> {
  const strides = stridesOf(lengths);
  for (let index = first, end = first + length; index < end;) {
    const starts = strides.map((stride, axis) => Math.floor(index / stride) % lengths[axis]);
    const along = strides.findIndex((stride) => index % stride === 0 && index + stride <= end);
    const count = Math.min(lengths[along] - starts[along], Math.floor((end - index) / strides[along]));
    yield { starts, counts: lengths.map((whole, axis) => (axis < along ? 1 : axis === along ? count : whole)) };
    index += count * strides[along];
  }
}

/** Reads boxes and puts their samples one after another. */
async function joined(array: StoredArray, boxes: readonly Box[], work: Work): Promise<Block> {
  if (boxes.length === 1) return array.read(boxes[0], work);
  let width = 0;
  const starts = boxes.map(({ counts }) => (width += productOf(counts)) - productOf(counts));
  return filled(array.dtype, { width, height: 1 }, (block) =>
    mapAtOnce(boxes, work, async (box, index) => {
      using part = await array.read(box, work);
      block.paste(Block.borrow({ ...part, width: part.length, height: 1 }), 0, starts[index]);
    }),
  );
}

/** The same samples in C order under other lengths. The axes at the end that keep their length keep their chunks. */
function reshapedArray(array: StoredArray, lengths: readonly number[]): StoredArray {
  let kept = 0;
  const most = Math.min(lengths.length, array.lengths.length) - 1;
  while (kept < most && lengths.at(-1 - kept) === array.lengths.at(-1 - kept)) kept++;
  const [lead, storedLead] = [lengths.length - kept, array.lengths.slice(0, array.lengths.length - kept)];
  return {
    ...array,
    lengths,
    chunks: array.chunks && [...Array<number>(lead).fill(1), ...array.chunks.slice(storedLead.length)],
    read({ starts, counts }, work) {
      const runs = runsOf(lengths.slice(0, lead), { starts: starts.slice(0, lead), counts: counts.slice(0, lead) });
      const boxes = runs.firsts
        .flatMap((first) => [...boxesOfRun(storedLead, first, runs.length)])
        .map((box) => ({
          starts: [...box.starts, ...starts.slice(lead)],
          counts: [...box.counts, ...counts.slice(lead)],
        }));
      return joined(array, boxes, work);
    },
  };
}

/** An image as an array of some of its axes. The others have length 1. */
function arrayOf(image: Image, axes: readonly Axis[]): StoredArray {
  const { description, reading } = image;
  const lengths = axes.map((axis) => description.shape[axis]);
  const outer = Math.max(0, axes.length - 2);
  const array: StoredArray = {
    lengths,
    dtype: description.dtype,
    chunks: reading.cheap ? undefined : axes.map((axis) => (axis === 'y' ? reading.rows : 1)),
    read({ starts, counts }, work) {
      const along = counts.findIndex((count, axis) => axis < outer && count > 1);
      if (along >= 0) {
        const slices = Array.from({ length: counts[along] }, (_, step) => ({
          starts: starts.with(along, starts[along] + step),
          counts: counts.with(along, 1),
        }));
        return joined(array, slices, work);
      }
      const [t, c, z, y, x] = AXES.map((axis) => starts[axes.indexOf(axis)] ?? 0);
      return image.read({ t, c, z, y, x, height: counts.at(-2) ?? 1, width: counts.at(-1) as number }, work);
    },
  };
  return array;
}

import { indices } from '../../compute/concurrency.js';
import { type Channel, describe, type Description, planeCount, type Shape } from '../../data/description.js';
import { type Image, type Plane, PLANE_BY_PLANE } from '../../data/image.js';
import { ScopeflowError } from '../../errors.js';
import type { Read } from '../../pixels/bands.js';
import type { Known } from '../arrays/array-level.js';
import { dtypeOf, type Encoding } from '../arrays/samples.js';
import type { Level } from '../format.js';
import { checkShape, unsupported } from '../refusals.js';
import { type Chain, encodingOfPage, isRgb, isWhole, type Page } from './page.js';
import { bandRows, codedReader, plainReader } from './pixels.js';

/** Pages of one size and type, arranged along T, C and Z. */
export interface Stack {
  /** One that is like all the others. */
  readonly like: Page;
  readonly lengths: Partial<Pick<Shape, 't' | 'c' | 'z'>>;
  readonly known?: Known;
  /** Overrides what the pages say. */
  readonly kind?: Encoding['kind'];
  locate(plane: Plane): { readonly page: Page | undefined; readonly sample: number };
  /** What is wrong with the file even if every plane is there. */
  readonly damage?: string;
  /** Why a plane has no page. */
  whyAbsent?(plane: Plane): string | undefined;
}

export const sampleNames = (page: Page, count = page.samples): Channel[] | undefined =>
  isRgb(page) ? indices(count).map((c) => ({ name: ['red', 'green', 'blue', 'alpha'][c % page.samples] })) : undefined;

export const isLike = (a: Page, b: Page): boolean =>
  a.width === b.width &&
  a.height === b.height &&
  a.samples === b.samples &&
  a.bits === b.bits &&
  encodingOfPage(a).kind === encodingOfPage(b).kind;

function imageOf(stack: Stack, description: Description, { kind }: Encoding): Image {
  const { like } = stack;
  const [readPlain, readCoded] = [plainReader(description.dtype), codedReader(description.dtype)];
  const read: Read = async (region, work) => {
    const { page, sample } = stack.locate(region) as { page: Page; sample: number };
    const encoding = { kind, bits: page.bits, isBigEndian: !page.tiff.isLittle };
    try {
      return await (page.start === undefined ? readCoded : readPlain)(page, sample, encoding, region, work);
    } catch (error) {
      throw error instanceof ScopeflowError ? error.locate({ file: page.tiff.source.path }) : error;
    }
  };
  const isInterleaved = like.samples > 1 && !like.isPlanar;
  const order = isInterleaved ? (['t', 'z', 'y', 'c'] as const) : PLANE_BY_PLANE;
  const [rows, cheap] = [bandRows(like), like.start !== undefined];
  const grain = cheap ? 1 : isInterleaved || like.isTiled ? rows : like.chunkHeight;
  return { description, reading: { rows, order, cheap, grain }, read };
}

export const cutShort = ({ tiff }: Page, what: string): string =>
  `the file is truncated: it ends after ${tiff.source.size} bytes, before ${what}`;

export const damageOf = ({ pages, cutAt }: Chain): string | undefined =>
  cutAt === undefined ? undefined : cutShort(pages[0], `the directory of page ${pages.length + 1}`);

/** The image that pages make, and which of its planes they lack. */
export function levelOf(stack: Stack): Level {
  const { like, lengths, known } = stack;
  if (like.unsupported) throw unsupported(like.unsupported);
  const encoding = { ...encodingOfPage(like), ...(stack.kind && { kind: stack.kind }) };
  checkShape(lengths);
  const description = describe({
    ...known,
    shape: { ...lengths, y: like.height, x: like.width },
    dtype: dtypeOf(encoding),
  });
  const cause = firstGap(stack, description.shape) ?? stack.damage;
  const gaps =
    cause === undefined ? undefined : { cause, isWhole: (plane: Plane) => isWhole(stack.locate(plane).page) };
  return { image: imageOf(stack, description, encoding), gaps };
}

function firstGap(stack: Stack, shape: Shape): string | undefined {
  for (let index = 0; index < planeCount(shape); index++) {
    const plane = {
      t: Math.floor(index / shape.z / shape.c),
      c: Math.floor(index / shape.z) % shape.c,
      z: index % shape.z,
    };
    const { page } = stack.locate(plane);
    if (page && page.end <= page.tiff.source.size) continue;
    const name = `plane t=${plane.t}, c=${plane.c}, z=${plane.z}`;
    return (
      stack.whyAbsent?.(plane) ?? (page ? cutShort(page, `the end of ${name}`) : (stack.damage ?? `${name} is missing`))
    );
  }
  return undefined;
}

/** The calibration of a coarser level. Rounded lengths do not make a whole factor an odd one. */
export function coarsened(known: Known, finest: Page, level: Page): Known {
  const factor = Math.round(finest.width / level.width);
  const isEven =
    Math.abs(finest.width / factor - level.width) <= 1 && Math.abs(finest.height / factor - level.height) <= 1;
  const [x, y] = isEven ? [factor, factor] : [finest.width / level.width, finest.height / level.height];
  const size = known.pixelSize;
  return size ? { ...known, pixelSize: { x: size.x && size.x * x, y: size.y && size.y * y, z: size.z } } : known;
}

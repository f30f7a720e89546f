import type { Axis, Micrometres } from '../../data/description.js';
import type { Plane } from '../../data/image.js';
import { asBareArray } from '../arrays/arrange.js';
import { productOf } from '../arrays/array.js';
import { arrayLevel, bareLevel } from '../arrays/array-level.js';
import type { ImageFile, Level, Series } from '../format.js';
import { positive, toMicrometres } from '../units.js';
import { Directory } from './directory.js';
import { type Chain, encodingOfPage, follower, hasFollowers, type Page } from './page.js';
import { coarsened, damageOf, levelOf, sampleNames, type Stack } from './stack.js';
import { TAG } from './tags.js';

/** In µm. A larger pixel is a printer's, such as 72 or 300 dpi. */
const LARGEST_PIXEL = 20;

function pixelSizeOf(directory: Directory): Micrometres {
  const unit = ['', '', 'inch', 'cm'][directory.number(TAG.ResolutionUnit) ?? 2] ?? '';
  const sizeOf = (tag: number): number | null => {
    const size = positive((toMicrometres(1, unit) ?? NaN) / (directory.number(tag) ?? NaN));
    return size !== null && size < LARGEST_PIXEL ? size : null;
  };
  return { x: sizeOf(TAG.XResolution), y: sizeOf(TAG.YResolution), z: null };
}

/** The shape and axes that tifffile notes in the description. */
function shapeIn(description: string): { shape: number[]; axes: string } | undefined {
  try {
    const { shape, axes } = JSON.parse(description.startsWith('{') ? description : '{}') as Record<string, unknown>;
    if (!Array.isArray(shape) || shape.length > 32 || !shape.every((length) => Number.isInteger(length) && length > 0))
      return undefined;
    return { shape: shape as number[], axes: typeof axes === 'string' ? axes.toLowerCase() : '' };
  } catch {
    return undefined;
  }
}

/** Arranges pages by named axes, unless those do not describe them. */
function named(
  stack: Stack,
  pageAt: (index: number) => Page | undefined,
  shape: number[],
  axes: string,
): Stack | undefined {
  const { like } = stack;
  const all = [...axes].map((axis, place) => ({ axis, length: shape[place] }));
  const long = all.filter(({ axis, length }) => length > 1 || axis === 'y' || axis === 'x');
  const letters = long.map(({ axis }) => axis).join('');
  const fits = like.samples > 1 && !like.isPlanar ? /^[tczs]*yx[tczs]$/ : /^[tczs]*yx$/;
  if (axes.length !== shape.length || !fits.test(letters) || new Set(letters).size < letters.length) return undefined;
  const lengthOf = (letter: string): number => long.find(({ axis }) => axis === letter)?.length ?? 1;
  if (lengthOf('y') !== like.height || lengthOf('x') !== like.width) return undefined;
  const outer = long.filter(({ axis }) => axis !== 'y' && axis !== 'x');
  const [samples, c] = [lengthOf('s'), lengthOf('c') * lengthOf('s')];
  return {
    ...stack,
    lengths: { t: lengthOf('t'), c, z: lengthOf('z') },
    known: { ...stack.known, channels: /[cs]/.test(outer.at(-1)?.axis ?? '') ? sampleNames(like, c) : undefined },
    locate({ t, c, z }: Plane) {
      const at: Record<string, number> = { t, z, c: Math.floor(c / samples), s: c % samples };
      const index = outer.reduce((sum, { axis, length }) => sum * length + at[axis], 0);
      return { page: pageAt(Math.floor(index / like.samples)), sample: index % like.samples };
    },
  };
}

/** The first series, as the description arranges it if that holds exactly its samples. */
function shaped(stack: Stack, pages: readonly Page[], chain: Chain): Level {
  const { like } = stack;
  const noted = shapeIn(chain.first.text(TAG.ImageDescription));
  const count = noted ? productOf(noted.shape) / (like.width * like.height * like.samples) : NaN;
  const isFollowed =
    Number.isInteger(count) &&
    hasFollowers(chain, count) &&
    (chain.cutAt !== undefined || follower(like, count - 1).end <= like.tiff.source.size);
  const isCut = Number.isInteger(count) && count > pages.length && chain.cutAt !== undefined;
  if (!noted || (count !== pages.length && !isFollowed && !isCut)) return levelOf(stack);
  const { shape, axes } = noted;
  const pageAt = (index: number): Page | undefined => (isFollowed ? follower(like, index) : pages[index]);
  const byName = named(stack, pageAt, shape, axes);
  if (byName) return levelOf(byName);
  const locate = ({ z, c }: Plane): ReturnType<Stack['locate']> => ({ page: pageAt(z), sample: c });
  const alongZ = levelOf({ ...stack, lengths: { c: like.samples, z: count }, locate });
  if (like.samples > 1 || shape.length > 5) return alongZ;
  const letters = axes.replace('s', 'c');
  const isUsable = /^(?:([tczyx])(?!.*\1))+$/.test(letters) && letters.length === shape.length;
  const byDefault = isUsable ? undefined : named(stack, pageAt, shape, 'tczyx'.slice(-shape.length));
  if (alongZ.gaps) return byDefault ? levelOf(byDefault) : alongZ;
  const [array, known] = [asBareArray(alongZ.image, shape), stack.known ?? {}];
  if (isUsable) return arrayLevel(array, [...letters] as Axis[], known);
  return byDefault ? { ...levelOf(byDefault), bare: { array, known } } : bareLevel(array, known);
}

const typeOf = (page: Page): string => [page.samples, page.bits, encodingOfPage(page).kind].join();

/** Pages of equal size, samples and type are a series along Z. */
export function openPlain(chain: Chain): ImageFile {
  const hasFull = chain.pages.some((page) => !page.isReduced);
  const groups = new Map<string, { pages: Page[]; reduced: Page[] }>();
  const latest = new Map<string, Page[]>();
  for (const page of chain.pages) {
    if (page.isReduced && hasFull) {
      latest.get(typeOf(page))?.push(page);
      continue;
    }
    const key = [page.width, page.height, typeOf(page)].join();
    const group = groups.get(key) ?? { pages: [], reduced: [] };
    group.pages.push(page);
    groups.set(key, group);
    latest.set(typeOf(page), group.reduced);
  }
  const series = [...groups.values()].map(({ pages, reduced }, place): Series => {
    const [finest] = pages;
    const coarser =
      pages.length > 1 ? [] : reduced.filter(({ width }) => width < finest.width).sort((a, b) => b.width - a.width);
    return {
      levels: 1 + coarser.length,
      level(index) {
        const directory =
          finest.offset === chain.first.offset ? chain.first : new Directory(finest.tiff, finest.offset);
        const known = { pixelSize: pixelSizeOf(directory), channels: sampleNames(finest) };
        const own = index === 0 ? pages : [coarser[index - 1]];
        const stack: Stack = {
          like: own[0],
          lengths: { c: finest.samples, z: own.length },
          known: coarsened(known, finest, own[0]),
          locate: ({ c, z }) => ({ page: own[z], sample: c }),
          damage: damageOf(chain),
        };
        return place === 0 && index === 0 ? shaped(stack, pages, chain) : levelOf(stack);
      },
    };
  });
  return { format: 'tiff', series };
}

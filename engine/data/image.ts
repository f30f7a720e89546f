import type { Block } from '../compute/block.js';
import type { Work } from '../compute/work.js';
import type { Expression } from '../expression/tree.js';
import type { Description, Shape } from './description.js';

export interface Plane {
  readonly t: number;
  readonly c: number;
  readonly z: number;
}

/** A rectangle of one plane. It lies inside the image and is not empty. */
export interface Region extends Plane {
  readonly y: number;
  readonly x: number;
  readonly height: number;
  readonly width: number;
}

/** The order in which strips are visited, slowest axis first. */
export type Order = readonly ('t' | 'c' | 'z' | 'y')[];

/** How an image is cheapest to read: in full-width strips of `rows` rows, in this order. */
export interface Reading {
  readonly rows: number;
  readonly order: Order;
  /** Reading again costs no more than a copy, so nothing is gained by caching. */
  readonly cheap?: boolean;
  /** Reading fewer rows than this costs as much, as with compressed chunks. See `grainOf`. */
  readonly grain?: number;
}

/** The height of the thinnest strips that are worth reading. */
export const grainOf = ({ rows, cheap, grain = cheap ? 1 : rows }: Reading): number => Math.min(grain, rows);

/** A per-pixel expression over images of one shape, which a later per-pixel node can fuse with its own. */
export interface Formula {
  readonly expression: Expression;
  /** What the names in the expression stand for. */
  readonly inputs: ReadonlyMap<string, Image>;
  /** The nodes whose work it holds. */
  readonly nodes: readonly string[];
}

/** A description and a way to get pixels. Nothing is read or computed until `read` is called. */
export interface Image {
  readonly description: Description;
  readonly reading: Reading;
  readonly formula?: Formula;
  /** Of labels that are kept as runs: those of a plane or volume, without the detour through pixels. See `readRuns`. */
  readonly runs?: { readonly depth: number; readonly read: (part: Plane, work: Work) => Promise<Block<'uint32'>> };
  /** The caller releases the block (`using`), and must not change it: others may hold it too. */
  read(this: void, region: Region, work: Work): Promise<Block>;
}

export const PLANE_BY_PLANE: Order = ['t', 'c', 'z', 'y'];

/** Large enough that messages between threads cost little, small enough to stay in the processor's last cache. */
const STRIP_PIXELS = 2 ** 20;

/** The usual strip height for a shape, as a multiple of the height of the chunks it is stored in. */
export function stripRows(shape: Pick<Shape, 'y' | 'x'>, chunkRows = 1): number {
  return Math.min(shape.y, Math.max(1, Math.floor(STRIP_PIXELS / shape.x / chunkRows)) * chunkRows);
}

export const planeByPlane = (shape: Shape): Reading => ({ rows: stripRows(shape), order: PLANE_BY_PLANE });

export function wholePlane(shape: Shape, { t, c, z }: Plane): Region {
  return { t, c, z, y: 0, x: 0, height: shape.y, width: shape.x };
}

/** The same pixels under another description of equal shape and type. */
export function redescribed(image: Image, changes: Partial<Omit<Description, 'shape' | 'dtype'>>): Image {
  return { ...image, description: { ...image.description, ...changes } };
}

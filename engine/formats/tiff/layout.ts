// How an OME-TIFF that is written is cut into strips or tiles, and what its directories say.
import { indices } from '../../compute/concurrency.js';
import { type Description, planeCount, type Shape } from '../../data/description.js';
import { bytesOf, isFloat } from '../../data/dtype.js';
import type { Image } from '../../data/image.js';
import { VERSION } from '../../version.js';
import type { Compression, WriteOptions } from '../format.js';
import { omeDocument } from '../ome/document.js';
import { levelShapes } from '../pyramid.js';
import { checkTextSize } from '../refusals.js';
import { type Field, offsetType, planeFields, resolutionFields, textField } from './directory-writer.js';
import { COMPRESSION, TAG, TYPE } from './tags.js';

export const BIGTIFF_BYTES = 3.9e9;
const PYRAMID_TILE = 512;
/** Other programs read a whole strip for one pixel of it. */
const STRIP_BYTES = { plain: 2 ** 23, compressed: 2 ** 18 };

/** One level's strips or tiles, and where those of each plane went. */
export interface Grid {
  readonly shape: Shape;
  readonly width: number;
  readonly height: number;
  readonly across: number;
  /** In each plane. */
  readonly count: number;
  readonly offsets: Float64Array;
  readonly lengths: Float64Array;
}

export interface Plan {
  readonly description: Description;
  readonly compression: Compression;
  readonly predictor: boolean;
  readonly isTiled: boolean;
  readonly grids: readonly Grid[];
}

type Described = Pick<Image, 'description' | 'reading'>;

/** Compressed strips should divide the bands in which the image likes to be read. */
function stripHeight({ description: { shape, dtype }, reading }: Described, compression: Compression): number {
  const bytes = compression === 'none' ? STRIP_BYTES.plain : STRIP_BYTES.compressed;
  const most = Math.min(shape.y, Math.max(1, Math.floor(bytes / shape.x / bytesOf(dtype))));
  if (compression === 'none' || reading.rows >= shape.y) return most;
  for (let rows = most; rows > most / 4; rows--) if (reading.rows % rows === 0) return rows;
  return Math.min(most, reading.rows);
}

export function planFor(image: Described, options: Pick<WriteOptions, 'compression' | 'pyramid' | 'tile'>): Plan {
  const { description } = image;
  const compression = options.compression === 'auto' ? 'none' : options.compression;
  const shapes = levelShapes(description.shape, options.pyramid);
  const tile = options.tile ?? (shapes.length > 1 ? PYRAMID_TILE : undefined);
  const planes = planeCount(description.shape);
  const grids = shapes.map((shape) => {
    const [width, height] = [tile ?? shape.x, tile ?? stripHeight(image, compression)];
    const across = Math.ceil(shape.x / width);
    const count = across * Math.ceil(shape.y / height);
    return {
      shape,
      width,
      height,
      across,
      count,
      offsets: new Float64Array(planes * count),
      lengths: new Float64Array(planes * count),
    };
  });
  // Few programs undo the predictor for floats.
  const predictor = compression !== 'none' && !isFloat(description.dtype);
  return { description, compression, predictor, isTiled: tile !== undefined, grids };
}

/** What only the first directory holds. */
export function firstFields(description: Description, provenance?: string): Field[] {
  const pixels = `<TiffData IFD="0" PlaneCount="${planeCount(description.shape)}"/>`;
  const xml = textField(TAG.ImageDescription, omeDocument(description, provenance).join(pixels));
  checkTextSize(xml[2].length, 'XML');
  return [xml, textField(TAG.Software, `scopeflow ${VERSION}`)];
}

export type PageFields = (plane: number, level: number, subDirectories?: number[]) => Field[];

/** What each directory holds, with the places of its strips or tiles as the plan has them at the time. */
export function pageFields({ description, compression, predictor, isTiled, grids }: Plan, isBig: boolean): PageFields {
  const scaled = (size: number | null, level: number): number | null => size && size * 2 ** level;
  const common = grids.map(({ shape, width, height }, level): Field[] => [
    [TAG.NewSubfileType, TYPE.long, [Math.min(level, 1)]],
    ...planeFields(shape, description.dtype, COMPRESSION[compression]),
    ...resolutionFields({ x: scaled(description.pixelSize.x, level), y: scaled(description.pixelSize.y, level) }, 'cm'),
    ...(predictor ? [[TAG.Predictor, TYPE.short, [2]] as const] : []),
    ...(isTiled ? [[TAG.TileWidth, TYPE.long, [width]] as const] : []),
    [isTiled ? TAG.TileLength : TAG.RowsPerStrip, TYPE.long, [height]],
  ]);
  return (plane, level, subDirectories = indices(grids.length - 1)) => {
    const { count, offsets, lengths } = grids[level];
    const own = (values: Float64Array): Float64Array => values.subarray(plane * count, (plane + 1) * count);
    return [
      ...common[level],
      [isTiled ? TAG.TileOffsets : TAG.StripOffsets, offsetType(isBig), own(offsets)],
      [isTiled ? TAG.TileByteCounts : TAG.StripByteCounts, offsetType(isBig), own(lengths)],
      ...(level === 0 && grids.length > 1 ? [[TAG.SubIFDs, offsetType(isBig), subDirectories] as const] : []),
    ];
  };
}

/** Uncompressed strips lie one after another, so their places are known and they can be written in any order. */
export function placeStrips({ grids: [grid], description }: Plan, start: number): void {
  const rowBytes = grid.width * bytesOf(description.dtype);
  for (let chunk = 0, at = start; chunk < grid.offsets.length; at += grid.lengths[chunk++]) {
    grid.offsets[chunk] = at;
    grid.lengths[chunk] = Math.min(grid.height, grid.shape.y - (chunk % grid.count) * grid.height) * rowBytes;
  }
}

import { AXES, formatShape } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { findColumn, rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { formatKeys } from '../../engine/files/keys.js';
import { tidy } from '../../engine/math/decimals.js';
import { nearestPixel } from '../../engine/math/peaks.js';
import type { Member } from '../../engine/node/define.js';
import { typedNumbers } from '../../engine/tables/typed.js';
import { listOf, quote } from '../../engine/text/suggest.js';
import { boundsOf, minus, type Offset } from './geometry.js';

const LONGEST_EDGE = 1e7;

type Tile = Member<Image>;

export const labelOf = ({ keys, name }: Tile): string => formatKeys(keys) || quote(name);

export function checkShapes(tiles: readonly Tile[]): void {
  const { shape } = tiles[0].value.description;
  const odd = tiles.find(({ value }) => AXES.some((axis) => value.description.shape[axis] !== shape[axis]));
  if (!odd) return;
  throw new ScopeflowError(
    `the tiles differ in shape: ${labelOf(tiles[0])} is ${formatShape(shape)}, but ${labelOf(odd)} is ` +
      `${formatShape(odd.value.description.shape)}; crop them alike, or set "key" to gather only those of one mosaic`,
  );
}

function positionsIn(table: Table, tiles: readonly Tile[]): Offset[] {
  const [ys, xs] = ['y', 'x'].map((name) => {
    const column = findColumn(table, name);
    if (column) return typedNumbers(column);
    const known = listOf(table.columns.map((other) => quote(other.name)));
    throw new ScopeflowError(`the positions need the columns "y" and "x", in pixels, but have ${known}`);
  });
  if (rowCount(table) !== tiles.length)
    throw new ScopeflowError(
      `there are ${tiles.length} tiles, but ${rowCount(table)} positions; give a row for each tile`,
    );
  return tiles.map((tile, row) => {
    if (Number.isFinite(ys[row]) && Number.isFinite(xs[row])) return { y: ys[row], x: xs[row] };
    throw new ScopeflowError(`the position of ${labelOf(tile)} is y = ${ys[row]}, x = ${xs[row]}; give finite numbers`);
  });
}

function recordedPosition(tile: Tile, first: Tile): Offset {
  const { position, pixelSize } = tile.value.description;
  const [y, x] = (['y', 'x'] as const).map((axis) => {
    const [at, size, usual] = [position[axis], pixelSize[axis], first.value.description.pixelSize[axis]];
    if (at === null || size === null || !Number.isFinite(at / size)) {
      const lacking = at === null ? 'stage position' : 'pixel size, which its position needs';
      throw new ScopeflowError(
        `${labelOf(tile)} records no ${lacking}; wire a table of y and x in pixels to "positions"`,
      );
    }
    if (usual !== null && Math.abs(size / usual - 1) > 1e-4) {
      throw new ScopeflowError(
        `${labelOf(first)} has pixels of ${usual} µm, but ${labelOf(tile)} of ${size} µm, so their positions do not compare; stitch each zoom by itself`,
      );
    }
    return at / size;
  });
  return { y, x };
}

/** Where the tiles lie from the first, in whole pixels: by the table, or else by their own stage positions. */
export function originsOf(tiles: readonly Tile[], table: Table | undefined): Offset[] {
  const positions = table ? positionsIn(table, tiles) : tiles.map((tile) => recordedPosition(tile, tiles[0]));
  const origins = positions
    .map((position) => minus(position, positions[0]))
    .map(({ y, x }) => ({ y: nearestPixel(tidy(y)), x: nearestPixel(tidy(x)) }));
  const { shape } = tiles[0].value.description;
  const { height, width } = boundsOf(origins.map((origin) => ({ ...origin, height: shape.y, width: shape.x })));
  if (Math.max(height, width) <= LONGEST_EDGE) return origins;
  throw new ScopeflowError(
    `the mosaic would be ${height} × ${width} pixels, over the limit of 10 million along an edge; check the positions and their unit`,
  );
}

import type { Description } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { columnOf, findColumn, rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { formatKeys } from '../../engine/files/keys.js';
import type { Keys, Member } from '../../engine/node/define.js';
import { textsOf } from '../../engine/tables/cells.js';
import { typedNumbers } from '../../engine/tables/typed.js';

const AXES = ['x', 'y', 'z'] as const;

/** A stage position, in µm. */
export type Point = Readonly<Record<(typeof AXES)[number], number>>;

export function stagePoints(table: Table): Point[] {
  if (findColumn(table, 'x') && findColumn(table, 'y')) {
    throw new ScopeflowError(
      'the table has the columns x and y, so it was measured in an image, and x_um, y_um and z_um count from its first ' +
        'pixel; wire that image to "image", or give stage positions as x_um, y_um and z_um alone',
    );
  }
  const [xs, ys, zs] = AXES.map((axis) => typedNumbers(columnOf(table, `${axis}_um`)));
  return Array.from(xs, (_, row) => ({ x: xs[row], y: ys[row], z: zs[row] }));
}

function onStage({ position, pixelSize, zDirection }: Description, axis: keyof Point, index: number): number {
  const [origin, size] = [position[axis], index === 0 ? 0 : pixelSize[axis]];
  if (origin !== null && size !== null) return origin + (axis === 'z' ? zDirection : 1) * index * size;
  if (Number.isNaN(index)) return NaN;
  const lacking = origin === null ? 'stage position' : 'pixel size';
  throw new ScopeflowError(`the image records no ${lacking} along ${axis}; use an acquired image, or calibrate it`);
}

/** The image that an item's points were measured in. Several may fit if they lie alike, as channels do. */
function imageFor(keys: Keys, images: readonly Member<Image>[]): Description {
  const fitting = images.filter((image) =>
    Object.entries(image.keys).every(([key, own]) => (keys[key] ?? own) === own),
  );
  const [first, ...others] = fitting.map(({ value }) => value.description);
  const placeOf = ({ position, pixelSize, zDirection }: Description): string =>
    JSON.stringify([position, pixelSize, zDirection]);
  if (fitting.length > 0 && others.every((other) => placeOf(other) === placeOf(first))) return first;
  const points = Object.keys(keys).length > 0 ? `the points of ${formatKeys(keys)}` : 'the points';
  const found = fitting.length > 0 ? `${fitting.length} images at different positions` : 'no image';
  throw new ScopeflowError(`${points} fit ${found}; wire the very image that they were measured in`);
}

/** Turns pixels into stage positions. A key that `table.concat` has made a column still finds each row's image. */
export function imagePoints({ keys, value: table }: Member<Table>, images: readonly Member<Image>[]): Point[] {
  const [xs, ys] = ['x', 'y'].map((name) => typedNumbers(columnOf(table, name)));
  const zs = typedNumbers(findColumn(table, 'z') ?? { name: 'z', values: new Float64Array(rowCount(table)) });
  const telling = Object.keys(images.at(0)?.keys ?? {}).filter(
    (key) =>
      !(key in keys) && findColumn(table, key) && images.some((image) => image.keys[key] !== images[0].keys[key]),
  );
  const cells = telling.map((key) => textsOf(columnOf(table, key)));
  const known = new Map<string, Description>();
  return Array.from(xs, (_, row) => {
    const own = cells.map((texts) => texts[row]);
    const image =
      known.get(JSON.stringify(own)) ??
      imageFor({ ...keys, ...Object.fromEntries(telling.map((key, at) => [key, own[at]])) }, images);
    known.set(JSON.stringify(own), image);
    return { x: onStage(image, 'x', xs[row]), y: onStage(image, 'y', ys[row]), z: onStage(image, 'z', zs[row]) };
  });
}

const AROUND = [-1, 0, 1].flatMap((x) => [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((z) => ({ x, y, z }))));

/** In order, those that are no nearer than `distance` to one that was kept before. */
export function thinned(points: readonly Point[], distance: number): readonly Point[] {
  if (distance === 0) return points;
  const cubes = new Map<string, Point[]>();
  const cubeOf = (point: Point, step?: Point): string =>
    AXES.map((axis) => Math.floor(point[axis] / distance) + (step?.[axis] ?? 0)).join();
  return points.filter((point) => {
    const isNear = ({ x, y, z }: Point): boolean => Math.hypot(x - point.x, y - point.y, z - point.z) < distance;
    if (AROUND.some((step) => cubes.get(cubeOf(point, step))?.some(isNear))) return false;
    cubes.set(cubeOf(point), [...(cubes.get(cubeOf(point)) ?? []), point]);
    return true;
  });
}

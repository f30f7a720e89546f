import { allBlocks } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { type Description, formatShape, regridded, reshaped } from '../../engine/data/description.js';
import { exactFloat } from '../../engine/data/dtype.js';
import { type Image, type Plane, stripRows } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import type { Triple } from '../../engine/math/spread.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, integer, list, number } from '../../engine/node/params.js';
import { extentPer, type Per, withinPart } from '../../engine/pixels/parts.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';
import { stripsOf } from '../../engine/pixels/sweep.js';
import { border, checkAnisotropy, leastRays, type Patch, type StarMaps, STARS, starsIn, USUAL } from './stars.js';

/** Several times what StarDist uses; finding the hull of many more would take minutes. */
const MOST_RAYS = 512;
const SPACE = ['z', 'y', 'x'] as const;

function resultFor(maps: Description, image: Description | undefined, grid: Triple): Description {
  if (!image) {
    const grids = SPACE.map((axis, i) => [axis, { length: maps.shape[axis] * grid[i], step: 1 / grid[i] }] as const);
    return regridded(maps, Object.fromEntries(grids));
  }
  const fits = SPACE.every((axis, i) => Math.abs(image.shape[axis] / grid[i] - maps.shape[axis]) < 1);
  if (fits && [1, maps.shape.t].includes(image.shape.t)) return reshaped(image, { t: maps.shape.t, c: 1 });
  throw new ScopeflowError(
    `the shape of image, ${formatShape(image.shape)}, is not that of the maps, ${formatShape(maps.shape)}, ` +
      `times the grid, ${grid.join(' × ')}; set grid and gridZ to those of the network`,
  );
}

function mapsOf(probability: Image, given: Image, per: Per, grid: Triple): StarMaps {
  const { shape, dtype } = probability.description;
  const rays = given.description.shape.c;
  if (shape.c > 1) {
    throw new ScopeflowError(`the shape of probability is ${formatShape(shape)}; wire a map with one channel`);
  }
  if (rays < leastRays(per)) {
    throw new ScopeflowError(
      `distances must hold at least ${leastRays(per)} rays along C, but holds ${rays}; check its axes`,
    );
  }
  if (per === 'volume' && rays > MOST_RAYS) {
    throw new ScopeflowError(`distances holds ${rays} rays along C, over the limit of ${MOST_RAYS}; check its axes`);
  }
  const distances = repeatedTo({ ...shape, c: rays }, given, 'distances');
  const rows = stripRows({ y: shape.y, x: shape.x * Math.ceil(rays / 4) });
  const patchesOf = (part: Plane): Patch[] =>
    [...stripsOf(probability, { within: withinPart(part, per), rows })].map((strip) => ({
      corner: [strip.z - part.z, strip.y, 0],
      depth: 1,
      read: (work) =>
        allBlocks([probability.read(strip, work), ...indices(rays).map((c) => distances.read({ ...strip, c }, work))]),
    }));
  return {
    per,
    rays,
    grid,
    dtype: exactFloat(dtype, given.description.dtype),
    extent: extentPer(shape, per),
    patchesOf,
  };
}

export const starPolygons = defineNode({
  type: 'segment.star-polygons',
  summary: "Turns a StarDist network's maps into objects.",
  help: `Each map pixel with a probability above \`minProbability\` and finite distances proposes a star, centred at
\`grid\` times its coordinates. In a plane, ray k of n points 360°·k/n from +x towards +y. With \`per: volume\` the rays
follow StarDist's golden spiral, squeezed by \`anisotropy\`. A star covers the pixels whose centres are in it or on it.

Stars are taken by falling probability. One is dropped if it shares more than \`maxOverlap\` of the smaller of the two
with one already kept. The rest are numbered in that order, and a shared pixel goes to the earlier. StarDist measures
overlap on polygons with corners cut to whole numbers, so a near tie can go the other way there.`,
  inputs: {
    probability: { type: 'image', help: 'One channel' },
    distances: { type: 'image', help: 'A channel for each ray, in pixels of the result' },
    image: { type: 'image', optional: true, help: 'Gives the result its size and calibration' },
  },
  outputs: STARS,
  params: {
    minProbability: number({
      default: USUAL.minProbability,
      minimum: 0,
      maximum: 1,
      help: 'A centre must be likelier than this',
    }),
    maxOverlap: number({
      default: USUAL.maxOverlap,
      minimum: 0,
      maximum: 1,
      help: 'The share that two objects may have in common',
    }),
    grid: integer({ default: 1, minimum: 1, unit: 'px', help: 'The step between map pixels along Y and X' }),
    gridZ: integer({ default: 1, minimum: 1, unit: 'planes', help: 'The step along Z, for `per: volume`' }),
    anisotropy: list('number', {
      default: USUAL.anisotropy,
      minItems: 3,
      maxItems: 3,
      help: "That of the network's rays, as z, y, x",
    }),
    border,
    per: choice(['volume', 'plane'], { default: 'plane', help: '`volume` for the maps of a 3-D network' }),
  },
  check: ({ anisotropy }) => checkAnisotropy(anisotropy),
  run({ probability, distances, image }, { per, grid, gridZ, ...settings }, work) {
    const maps = mapsOf(probability, distances, per, [per === 'volume' ? gridZ : 1, grid, grid]);
    return starsIn(maps, resultFor(probability.description, image?.description, maps.grid), settings, work);
  },
});

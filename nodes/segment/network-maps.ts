import { allBlocks, Block, type Blocks, holding } from '../../engine/compute/block.js';
import { indices, mapAtOnce, remembered } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import { type Description, regridded, reshaped } from '../../engine/data/description.js';
import { bytesOf } from '../../engine/data/dtype.js';
import { type Image, type Plane, planeByPlane } from '../../engine/data/image.js';
import { cacheOwner } from '../../engine/pixels/bands.js';
import { extentPer, withinPart } from '../../engine/pixels/parts.js';
import { percentilesOf } from '../../engine/pixels/percentiles.js';
import type { Network } from './network.js';
import { predictTile, type Tile, tilesOf, type Tiling } from './network-tiles.js';
import type { StarMaps } from './stars.js';

const A_TILE = ['a tile', 'lower tile'] as const;

/** The description of a network's maps of an image. */
function gridded(description: Description, [z, y, x]: Network['grid']): Description {
  const along = (length: number, step: number): { length: number; step: number } => ({
    length: Math.ceil(length / step),
    step,
  });
  const { shape } = description;
  const grids = { z: along(shape.z, z), y: along(shape.y, y), x: along(shape.x, x) };
  return { ...regridded(description, grids), dtype: 'float32', kind: 'intensity' };
}

/** Runs a network tile by tile, when its maps are read. Each channel is first scaled between the `percents`, if given. */
export function predicted(
  image: Image,
  network: Network,
  tiling: Tiling,
  percents: number[] | undefined,
  outer: Work,
): StarMaps {
  const { per, rays, grid, channels } = network;
  const { shape, dtype } = image.description;
  const tiles = tilesOf(extentPer(shape, per), network, tiling);
  const pixels = tiles[0].reduce((product, { seen }) => product * seen.count, 1);
  // The runtime holds a copy of what goes in and what comes out.
  const bytes = pixels * (channels * (bytesOf(dtype) + 8) + (12 * (rays + 1)) / (grid[0] * grid[1] * grid[2]));
  outer.checkMemory(bytes, ...A_TILE);

  // Over the whole plane or volume: scaled on its own, an empty tile would show nuclei in its noise.
  const limitsOf = remembered(async (within: Partial<Plane>, work) =>
    percents ? percentilesOf(image, percents, work, { within, finiteOnly: true }) : [0, 1],
  );
  const predict = async (part: Plane, tile: Tile, work: Work): Promise<Block[]> => {
    const cs = indices(channels).map((c) => part.c + c);
    const limits = await mapAtOnce(cs, work, (c) => limitsOf(withinPart({ ...part, c }, per), work));
    using _room = await work.reserve(bytes, ...A_TILE);
    const [z, y, x] = tile.map(({ seen }) => seen);
    const box = { t: part.t, y: y.start, height: y.size, x: x.start, width: x.size };
    using inputs = await allBlocks(
      cs.flatMap((c) => indices(z.size).map((plane) => image.read({ ...box, c, z: part.z + plane }, work))),
    );
    using outputs = holding();
    while (outputs.length <= rays) outputs.push(Block.of('float32', tile[2].length, tile[0].length * tile[1].length));
    await work.compute(predictTile, { network, tile, limits, inputs: [...inputs], outputs: [...outputs] });
    return outputs.map((block) => block.retain());
  };
  const owner = cacheOwner();
  return {
    per,
    rays,
    grid,
    dtype: 'float32',
    extent: extentPer(gridded(image.description, grid).shape, per),
    patchesOf: (part) =>
      tiles.map((tile, index) => ({
        corner: [0, tile[1].first, tile[2].first],
        depth: tile[0].length,
        read: (work) => work.cached(`${owner}${part.t},${part.c},${part.z},${index}`, () => predict(part, tile, work)),
      })),
  };
}

/** The tiles' probabilities or distances, joined. `objects` describes the labels; each of its channels has its own maps. */
export function joined(maps: StarMaps, which: 'probability' | 'distances', objects: Description, outer: Work): Image {
  const { per, extent } = maps;
  const [first, count] = which === 'probability' ? [0, 1] : [1, maps.rays];
  const description = reshaped(gridded(objects, maps.grid), { c: objects.shape.c * count });
  outer.checkMemory(4 * count * extent.depth * extent.height * extent.width, `the map of ${which}`);
  const join = async (part: Plane, work: Work): Promise<Block[]> => {
    using wholes = holding();
    while (wholes.length < count) wholes.push(Block.of('float32', extent.width, extent.depth * extent.height));
    await mapAtOnce(maps.patchesOf(part), work, async (patch) => {
      using blocks: Blocks = await patch.read(work);
      const { width, height } = blocks[0];
      for (let z = 0, rows = height / patch.depth; z < patch.depth; z++) {
        wholes.forEach((whole, c) => {
          using plane = blocks[first + c].crop(z * rows, 0, rows, width);
          whole.paste(plane, z * extent.height + patch.corner[1], patch.corner[2]);
        });
      }
    });
    return wholes.map((block) => block.retain());
  };
  const owner = cacheOwner();
  return {
    description,
    reading: {
      ...planeByPlane(description.shape),
      order: per === 'plane' ? ['t', 'z', 'c', 'y'] : ['t', 'c', 'z', 'y'],
      cheap: true,
    },
    async read({ t, c, z, y, x, height, width }, work) {
      const part = { t, c: Math.floor(c / count), z: per === 'plane' ? z : 0 };
      using wholes = await work.cached(`${owner}${t},${part.c},${part.z}`, () => join(part, work));
      return wholes[c % count].crop((z - part.z) * extent.height + y, x, height, width);
    },
  };
}

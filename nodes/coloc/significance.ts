import { allBlocks, Block, holding } from '../../engine/compute/block.js';
import { indices, mapAtOnce } from '../../engine/compute/concurrency.js';
import type { Kernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { bytesOf } from '../../engine/data/dtype.js';
import type { Plane, Region } from '../../engine/data/image.js';
import { integer } from '../../engine/node/params.js';
import type { ParamValues } from '../../engine/node/define.js';
import { partsOf } from '../../engine/pixels/parts.js';
import { pass } from '../../engine/pixels/sweep.js';
import { type Analysis, analyseRegions, type Place, REGION_PARAMS } from './analysis.js';
import { correlationOf, type Covariance } from './covariance.js';
import type { Pair } from './pair.js';
import { centreTiles, type Group, shuffleTiles } from './rounds.js';
import { countTiles, packTiles, type Slab, type Tile } from './tiles.js';
import { isAllInside } from './voxels.js';

export const TEST_PARAMS = {
  ...REGION_PARAMS,
  shuffles: integer({ default: 200, minimum: 0, maximum: 1e6, help: "Rounds of Costes' test; 0 skips it" }),
  blockSize: integer({
    default: 3,
    minimum: 1,
    unit: 'px',
    help: 'Edge of the shuffled blocks: the width of the point spread function. Too small a block overstates significance',
  }),
  blockSizeY: integer({ minimum: 1, unit: 'px', help: 'The edge along Y; by default blockSize' }),
  blockSizeZ: integer({ minimum: 1, unit: 'planes', help: 'The edge along Z; by default blockSize' }),
  seed: integer({ default: 0, help: 'The same seed gives the same shuffles' }),
};
type TestParams = ParamValues<typeof TEST_PARAMS>;

export const TEST_COLUMNS = ['p', 'blocks', 'r_shuffled_mean', 'r_shuffled_std'] as const;
type Verdict = Readonly<Record<(typeof TEST_COLUMNS)[number], number>>;

const UNTESTED: Verdict = { p: NaN, blocks: 0, r_shuffled_mean: NaN, r_shuffled_std: NaN };

/** A task runs about this many products: few enough to share one image among threads, and to stop soon when asked. */
const TASK_VOXELS = 5e7;
/** A round whose r is lower by no more than this is a tie. */
const TIE = 1e-9;
const MEMORY = ["Costes' test", 'set shuffles to 0, per to plane, or crop the image first'] as const;

function verdictOf(blocks: number, covariance: Covariance, changes: readonly number[]): Verdict {
  const r = correlationOf(covariance);
  if (blocks < 2 || Number.isNaN(r)) return { ...UNTESTED, blocks };
  const scale = Math.sqrt(covariance.a.squares * covariance.b.squares);
  const mean = changes.reduce((sum, change) => sum + change) / changes.length;
  const squares = changes.reduce((sum, change) => sum + (change - mean) ** 2, 0);
  return {
    p: changes.filter((change) => change / scale < -TIE).length / changes.length,
    blocks,
    r_shuffled_mean: r + mean / scale,
    r_shuffled_std: Math.sqrt(squares / (changes.length - 1)) / scale,
  };
}

/** Costes' test on the regions of a pair. Only the voxels of whole tiles are ever held in memory. */
class Test {
  readonly #tile: Tile;
  readonly #depth: number;
  readonly #dtype: 'int16' | 'float64';

  constructor(
    private readonly pair: Pair,
    private readonly params: TestParams,
    private readonly work: Work,
  ) {
    const { shape, images } = pair;
    const { per, shuffles, blockSize, blockSizeY = blockSize, blockSizeZ = blockSize } = params;
    this.#depth = per === 'plane' ? 1 : shape.z;
    this.#tile = {
      z: Math.min(blockSizeZ, this.#depth),
      y: Math.min(blockSizeY, shape.y),
      x: Math.min(blockSize, shape.x),
    };
    const descriptions = images.map((image) => image.description);
    this.#dtype = descriptions.slice(0, 2).every(({ dtype }) => bytesOf(dtype) <= 2) ? 'int16' : 'float64';
    // A mask may leave little enough of any volume, which is known once its tiles are counted.
    if (shuffles > 0 && images.length === 2)
      work.checkMemory(this.#bytesFor(this.#tilesIn(this.#depth, shape.y)), ...MEMORY);
  }

  /** The verdict on each region of a volume or plane that has a tile, by label. */
  async verdicts(part: Plane): Promise<Map<number, Verdict>> {
    const { pair, params, work } = this;
    const slabs = this.#slabsOf(part);
    const counts = isAllInside(pair.images.map((image) => image.description))
      ? slabs.map(({ height }) => new Map([[1, this.#tilesIn(this.#tile.z, height)]]))
      : await this.#overSlabs(slabs, countTiles, () => ({}));
    const sizes = new Map<number, number>();
    for (const [label, count] of counts.flatMap((each) => [...each])) sizes.set(label, (sizes.get(label) ?? 0) + count);
    if (params.shuffles === 0 || sizes.size === 0)
      return new Map([...sizes].map(([label, blocks]) => [label, { ...UNTESTED, blocks }]));

    let total = 0;
    const groups = [...sizes.values()].map((count) => ({ start: (total += count) - count, count }));
    const next = new Map([...sizes.keys()].map((label, k) => [label, groups[k].start]));
    const starts = counts.map((each) => {
      const own = new Map([...each.keys()].map((label) => [label, next.get(label) as number]));
      for (const [label, count] of each) next.set(label, (own.get(label) as number) + count);
      return own;
    });
    using _room = await work.reserve(this.#bytesFor(total), ...MEMORY);
    using packed = holding();
    while (packed.length < 2) packed.push(Block.of(this.#dtype, this.#tile.z * this.#tile.y * this.#tile.x, total));
    await this.#overSlabs(slabs, packTiles, (k) => ({ packed, starts: starts[k] }));
    const verdicts = await this.#shuffle(packed, groups);
    return new Map([...sizes.keys()].map((label, k) => [label, verdicts[k]]));
  }

  #tilesIn(depth: number, height: number): number {
    const { z, y, x } = this.#tile;
    return Math.floor(depth / z) * Math.floor(height / y) * Math.floor(this.pair.shape.x / x);
  }

  /** Both channels' tiles, and an order of them for each task. */
  #bytesFor(tiles: number): number {
    const { z, y, x } = this.#tile;
    return tiles * (2 * z * y * x * bytesOf(this.#dtype) + 4 * this.work.width);
  }

  /** Strips of whole tiles, each by its first plane. */
  #slabsOf(part: Plane): Region[] {
    const { shape } = this.pair;
    const tile = this.#tile;
    const rows = tile.y * Math.max(1, Math.floor(this.pair.rows / tile.z / tile.y));
    const end = shape.y - (shape.y % tile.y);
    return indices(Math.floor(this.#depth / tile.z)).flatMap((layer) =>
      indices(Math.ceil(end / rows)).map((k) => {
        const [z, y] = [part.z + layer * tile.z, k * rows];
        return { ...part, z, y, x: 0, height: Math.min(rows, end - y), width: shape.x };
      }),
    );
  }

  #overSlabs<More extends object, Result>(
    slabs: readonly Region[],
    kernel: Kernel<Slab & More, Result>,
    more: (index: number) => More,
  ): Promise<Result[]> {
    const { pair, params, work } = this;
    return mapAtOnce(slabs, work, async (slab, index) => {
      using blocks = await allBlocks(
        indices(this.#tile.z).flatMap((z) => pair.images.map((image) => image.read({ ...slab, z: slab.z + z }, work))),
      );
      return await work.compute(kernel, { blocks, tile: this.#tile, perLabel: params.perLabel, ...more(index) });
    });
  }

  async #shuffle(packed: Block[], groups: Group[]): Promise<Verdict[]> {
    const { shuffles, seed } = this.params;
    const covariances = await this.work.compute(centreTiles, { packed, groups });
    const each = Math.ceil(TASK_VOXELS / packed[0].length);
    const tasks = indices(Math.ceil(shuffles / each));
    const changes: Float64Array[][] = [];
    const size = { count: tasks.length, bytes: 2 * shuffles * packed[0].byteLength };
    await pass(tasks, size, this.work, async (task, inner) => {
      const [first, rounds] = [task * each, Math.min(each, shuffles - task * each)];
      changes[task] = await inner.compute(shuffleTiles, { packed, groups, seed, first, rounds });
    });
    return groups.map(({ count }, k) =>
      verdictOf(
        count,
        covariances[k],
        changes.flatMap((task) => [...task[k]]),
      ),
    );
  }
}

/** The rows of an analysis, with the columns of Costes' test. */
export async function analyseAndTest<Params extends object, Row>(
  pair: Pair,
  test: TestParams,
  analysis: Analysis<Params, Row>,
  params: Params,
  work: Work,
): Promise<(Row & Place & Verdict)[]> {
  const tester = new Test(pair, test, work.nested());
  const rows = await analyseRegions(pair, test, analysis, params, work);
  const keyOf = ({ t, c, z }: Plane): string => `${t},${c},${z}`;
  const verdicts = new Map(
    await mapAtOnce(
      partsOf(pair.shape, test.per),
      work,
      async (part) => [keyOf(part), await tester.verdicts(part)] as const,
    ),
  );
  return rows.map((row) => ({ ...row, ...(verdicts.get(keyOf(row))?.get(row.label) ?? UNTESTED) }));
}

import { Block, type Blocks } from '../../engine/compute/block.js';
import type { Work } from '../../engine/compute/work.js';
import type { Description } from '../../engine/data/description.js';
import { bytesOf, type FloatType, type Samples } from '../../engine/data/dtype.js';
import type { Image, Plane } from '../../engine/data/image.js';
import { type Table, tableOfRows } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import type { Extent } from '../../engine/math/extent.js';
import type { Triple } from '../../engine/math/spread.js';
import { integer } from '../../engine/node/params.js';
import { labelsFromRuns, runsFrom } from '../../engine/pixels/map-runs.js';
import { extentPer, type Per } from '../../engine/pixels/parts.js';
import { pass } from '../../engine/pixels/sweep.js';
import { DISTANCES, gatherCandidates, selectStars } from './star-selection.js';
import { OBJECTS, objectsFrom } from './terms.js';

/** A box of a network's maps. */
export interface Patch {
  readonly corner: Triple;
  readonly depth: number;
  /** The probability, then each ray's distance, for the caller to release. */
  read(work: Work): Promise<Blocks>;
}

/** A network's answer, in boxes that cover each plane or volume once. Only the candidates among them are kept. */
export interface StarMaps {
  /** `volume` means stars in three dimensions. */
  readonly per: Per;
  readonly rays: number;
  readonly dtype: FloatType;
  readonly extent: Extent;
  readonly grid: Triple;
  patchesOf(part: Plane): Patch[];
}

export interface StarSettings {
  readonly minProbability: number;
  readonly maxOverlap: number;
  readonly anisotropy: readonly number[];
  readonly border: number;
}

export const USUAL = { minProbability: 0.5, maxOverlap: 0.4, anisotropy: [1, 1, 1] } as const;

export const STARS = {
  ...OBJECTS,
  table: { type: 'table', help: 'The centre and probability of each object' },
} as const;

export const border = integer({
  default: 2,
  minimum: 0,
  help: 'No centre lies in this many outermost pixels of the maps',
});

export function checkAnisotropy(anisotropy: readonly number[] | undefined): void {
  if (!anisotropy?.some((step) => step <= 0)) return;
  throw new ScopeflowError(`anisotropy is [${anisotropy.join(', ')}]; give three numbers above 0, for z, y and x`);
}

export const leastRays = (per: Per): number => (per === 'plane' ? 3 : 4);

async function candidatesIn(maps: StarMaps, part: Plane, settings: StarSettings, work: Work): Promise<Block> {
  const { rays, dtype, extent } = maps;
  const patches = maps.patchesOf(part);
  const bytes = extent.depth * extent.height * extent.width * (rays + 1) * bytesOf(dtype);
  const pieces: Samples[] = [];
  let length = 0;
  await pass(patches, { count: patches.length, bytes }, work, async (patch, inner) => {
    using blocks = await patch.read(inner);
    const { corner, depth } = patch;
    const rows = await inner.compute(gatherCandidates, {
      ...settings,
      maps: [...blocks],
      corner,
      depth,
      extent,
      dtype,
    });
    pieces.push(rows);
    length += rows.length;
    inner.checkMemory(2 * length * bytesOf(dtype), 'the list of candidates', 'raise minProbability, or crop the image');
  });
  const candidates = Block.of(dtype, DISTANCES + rays, length / (DISTANCES + rays));
  for (const rows of pieces) candidates.data.set(rows, (length -= rows.length));
  return candidates;
}

/** The objects in a network's maps, on the grid of `description`. */
export function starsIn(
  maps: StarMaps,
  description: Description,
  settings: StarSettings,
  outer: Work,
): { labels: Image; count: () => Promise<number>; table: () => Promise<Table> } {
  const { per, grid } = maps;
  const made = labelsFromRuns(description, per, async (part, work) => {
    using candidates = await candidatesIn(maps, part, settings, work);
    const extent = extentPer(description.shape, per);
    const anisotropy = per === 'volume' ? settings.anisotropy : undefined;
    const { stars, runs } = await work.compute(selectStars, { ...settings, candidates, extent, grid, anisotropy });
    return { runs: runsFrom(runs), result: { count: stars.length, stars } };
  });
  const table = async (): Promise<Table> => {
    const rows = (await made.results(outer)).flatMap(({ part, result }) =>
      result.stars.map(({ centre: [z, y, x], probability }, index) => ({
        ...part,
        label: index + 1,
        z: part.z + z,
        y,
        x,
        probability,
      })),
    );
    const names = (['t', 'c', 'label', 'z', 'y', 'x', 'probability'] as const).filter(
      (name) => name !== 'c' || description.shape.c > 1,
    );
    return tableOfRows(names, rows, { z: 'px', y: 'px', x: 'px' });
  };
  return { ...objectsFrom(made, outer), table };
}

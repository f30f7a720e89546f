import type { Work } from '../../engine/compute/work.js';
import type { Description } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import type { Connectivity } from '../../engine/math/components.js';
import type { Spacing } from '../../engine/math/distance.js';
import { choice, type Param } from '../../engine/node/params.js';
import type { Wholes } from '../../engine/pixels/map-wholes.js';

export const per = choice(['volume', 'plane'], {
  default: 'volume',
  help: 'Whether objects reach across Z, or each plane is taken on its own',
});

export const connectivity = (usual: Connectivity): Param<Connectivity> =>
  choice(['face', 'full'], {
    default: usual,
    help: '`face`: 4 neighbours, or 6 in 3-D. `full`: diagonal ones too, 8 or 26',
  });

/** The outputs that every node of the family has. */
export const OBJECTS = {
  labels: 'labels',
  count: { type: 'number', help: 'The objects of all volumes or planes together' },
} as const;

export interface Counted {
  readonly count: number;
}

export function objectsFrom(made: Wholes<Counted>, work: Work): { labels: Image; count: () => Promise<number> } {
  return {
    labels: made.images[0],
    count: async () => (await made.results(work)).reduce((sum, { result }) => sum + result.count, 0),
  };
}

/** The steps along Z and Y in pixels along X; 1 where the pixel sizes are not known. */
export function spacingOf({ pixelSize: { z, y, x } }: Description): Spacing {
  return { z: x && z ? z / x : 1, y: x && y ? y / x : 1 };
}

import { Block, type Blocks, holding } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import type { Description } from '../../engine/data/description.js';
import type { Image, Plane } from '../../engine/data/image.js';
import { clippedStatistics } from '../../engine/math/clipping.js';
import { percentile, percentileInPlace } from '../../engine/math/order-statistics.js';
import { cacheOwner, filled } from '../../engine/pixels/bands.js';
import { regionalImage } from '../../engine/pixels/map-regions.js';
import { sweep } from '../../engine/pixels/sweep.js';
import { drawSpline, fitSpline } from './spline.js';

export interface MeshParams {
  readonly boxSize: number;
  readonly clipSigma: number;
  readonly filterSize: number;
}

type Mesh = Block<'float64'>;

interface Strip {
  readonly block: Block;
  /** The medians and the standard deviations, and the row of theirs that the strip starts at. */
  readonly meshes: Mesh[];
  readonly first: number;
  readonly boxSize: number;
  readonly clipSigma: number;
}

const measureBoxes = defineKernel(
  import.meta.url,
  'measureBoxes',
  ({ block, meshes: [medians, deviations], first, boxSize, clipSigma }: Strip) => {
    for (let y = 0, i = first * medians.width; y < block.height; y += boxSize) {
      for (let x = 0; x < block.width; x += boxSize, i++) {
        using box = block.crop(y, x, Math.min(boxSize, block.height - y), Math.min(boxSize, block.width - x));
        ({ median: medians.data[i], std: deviations.data[i] } = clippedStatistics(box, clipSigma));
      }
    }
  },
);

/** Fills in the empty boxes, and replaces each by the median around it. */
function smooth({ data, width, height }: Mesh, filterSize: number): void {
  const typical = percentile(data, 50);
  const boxes = data.map((value) => (Number.isNaN(value) ? typical : value));
  const reach = (filterSize - 1) / 2;
  const near = new Float64Array(Math.min(filterSize, width) * Math.min(filterSize, height));
  for (let y = 0; y < height && !Number.isNaN(typical); y++) {
    for (let x = 0; x < width; x++) {
      let count = 0;
      for (let j = Math.max(y - reach, 0); j <= Math.min(y + reach, height - 1); j++)
        for (let i = Math.max(x - reach, 0); i <= Math.min(x + reach, width - 1); i++)
          near[count++] = boxes[j * width + i];
      data[y * width + x] = percentileInPlace(near.subarray(0, count), 50);
    }
  }
}

const fitMesh = defineKernel(
  import.meta.url,
  'fitMesh',
  ({ mesh, limits, filterSize }: { mesh: Mesh; limits: Mesh; filterSize: number }) => {
    smooth(mesh, filterSize);
    limits.data.set([mesh.data.reduce((a, b) => Math.min(a, b)), mesh.data.reduce((a, b) => Math.max(a, b))]);
    fitSpline(mesh);
  },
);

/** The background and the noise of each plane, from one pass over it. The plane need not fit in memory. */
export function meshed(image: Image, result: Description, { boxSize, clipSigma, filterSize }: MeshParams): Image[] {
  const { shape } = image.description;
  const box = { y: Math.min(boxSize, shape.y), x: Math.min(boxSize, shape.x) };
  const rows = box.y * Math.max(1, Math.floor(image.reading.rows / box.y));

  /** The two splines, then the limits of each. */
  const measure = async (within: Plane, work: Work): Promise<Block[]> => {
    using meshes = holding<Mesh>();
    using limits = holding(indices(2).map(() => Block.of('float64', 2)));
    while (meshes.length < 2) meshes.push(Block.of('float64', Math.ceil(shape.x / box.x), Math.ceil(shape.y / box.y)));
    await sweep(
      image,
      work,
      (block, { y }, inner) => inner.compute(measureBoxes, { block, meshes, first: y / box.y, boxSize, clipSigma }),
      { within, rows },
    );
    for (const [k, mesh] of meshes.entries()) await work.compute(fitMesh, { mesh, limits: limits[k], filterSize });
    return [...meshes, ...limits].map((block) => block.retain());
  };

  const owner = cacheOwner();
  return indices(2).map((k) =>
    regionalImage(result, image.reading, async ({ t, c, z, y, x, ...size }, work) => {
      using fitted = (await work.cached(`${owner}${t},${c},${z}`, () => measure({ t, c, z }, work))) as Blocks<Mesh>;
      return await filled(result.dtype, size, (output) =>
        work.compute(drawSpline, { output, spline: fitted[k], limits: fitted[2 + k], box, top: y, left: x }),
      );
    }),
  );
}

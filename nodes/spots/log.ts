/** Peaks of the Laplacian of a Gaussian. Each band of rows goes down the stack once, holding only the planes in reach. */
import { allBlocks, Block, holding } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { byteSize, type Shape } from '../../engine/data/description.js';
import { bytesOf, exactFloat } from '../../engine/data/dtype.js';
import type { Image, Region } from '../../engine/data/image.js';
import { foldIndex, staggered } from '../../engine/math/convolve.js';
import { vertexOf } from '../../engine/math/peaks.js';
import { grown } from '../../engine/pixels/neighbours.js';
import { pass, stripsOf } from '../../engine/pixels/sweep.js';
import { type Finder, levelling, type Levels } from './finder.js';
import { filterRows, FLAT, normOf, type Profiles, profilesOf } from './laplacian.js';
import loops from './summits.wasm.js';

/** What the planes of one band take, unless their halos force more. */
const BAND_BYTES = 32e6;

interface Filter extends Levels {
  readonly alongZ: Profiles;
  readonly inPlane: Profiles;
  readonly excludeBorder: boolean;
  readonly shape: Shape;
}

interface Step extends Filter {
  readonly band: Region;
  /** The first row of `fresh` and `values`. */
  readonly top: number;
  /** The plane to filter, if the stack has it. The one before is searched. */
  readonly z: number;
  /** The planes that have come into reach, from plane `firstFresh`. */
  readonly fresh: Block[];
  readonly firstFresh: number;
  /** Rings of planes: the image less its background, and its response with a margin of one. That is NaN outside. */
  readonly values: Block[];
  readonly responses: Block[];
}

/** Whether none of the 26 around a sample is higher, and no earlier one as high. */
function isPeak(planes: readonly Block[], at: number): boolean {
  const { width, data } = planes[1];
  for (let k = 0; k < 27; k++) {
    const other = planes[Math.floor(k / 9)].data[at + ((Math.floor(k / 3) % 3) - 1) * width + (k % 3) - 1];
    if (other > data[at] || (other === data[at] && k < 13)) return false;
  }
  return true;
}

function peaksIn(z: number, { band, top, values, responses, shape, least, excludeBorder }: Step): number[] {
  const isBorder = (index: number, length: number): boolean =>
    excludeBorder && length > 2 && (index === 0 || index === length - 1);
  const found: number[] = [];
  if (z < 0 || isBorder(z, shape.z)) return found;
  const planes = [2, 3, 4].map((k) => responses[(z + k) % 3]);
  const [before, own, after] = planes;
  const { data, width } = own;
  const pixels = values[z % values.length].data;
  using columns = Block.of('uint32', shape.x);
  indices(band.height).forEach((row) => {
    const y = band.y + row;
    if (isBorder(y, shape.y)) return;
    const count = loops().summits(
      bytesOf(own.dtype),
      columns.address,
      own.at(row, 1),
      own.at(row + 1, 1),
      own.at(row + 2, 1),
      shape.x,
      least,
    );
    for (const x of columns.data.subarray(0, count)) {
      const at = (row + 1) * width + x + 1;
      if (isBorder(x, shape.x) || !isPeak(planes, at)) continue;
      found.push(
        z + vertexOf(before.data[at], data[at], after.data[at]),
        y + vertexOf(data[at - width], data[at], data[at + width]),
        x + vertexOf(data[at - 1], data[at], data[at + 1]),
        pixels[(y - top) * shape.x + x],
        data[at],
      );
    }
  });
  return found;
}

const stepDown = defineKernel(import.meta.url, 'stepDown', (step: Step) => {
  const { band, top, z, fresh, firstFresh, values, responses, alongZ, inPlane, shape } = step;
  fresh.forEach((plane, k) => {
    using load = levelling(plane.dtype, exactFloat(plane.dtype));
    load(values[(firstFresh + k) % values.length].address, plane.length, plane.address, step.background);
  });
  const response = responses[z % 3];
  if (z === 0) responses[2].data.fill(NaN);
  if (z === shape.z) {
    response.data.fill(NaN);
  } else {
    const planes = alongZ.smooth.map(
      (_, k) => values[foldIndex(z + k - alongZ.reach, shape.z, 'reflect') % values.length],
    );
    const rows = [Math.max(band.y - 1, 0), Math.min(band.y + band.height + 1, shape.y)] as const;
    filterRows({ planes, top, height: shape.y }, rows, alongZ, inPlane, (y) => response.at(y - band.y + 1, 1));
    const { data, width, height } = response;
    for (let at = 0; at < data.length; at += width) data[at] = data[at + shape.x + 1] = NaN;
    if (band.y === 0) data.fill(NaN, 0, width);
    if (band.y + band.height === shape.y) data.fill(NaN, (height - 1) * width);
  }
  return Float64Array.from(peaksIn(z - 1, step));
});

/** The plane that is searched must still be among them. */
const planesHeld = ({ alongZ, shape }: Filter): number => Math.min(Math.max(alongZ.smooth.length, 2), shape.z);

/** The spots of a band, for each plane. */
async function searchBand(volume: Image, band: Region, filter: Filter, work: Work): Promise<Float64Array[]> {
  const { shape, alongZ, inPlane } = filter;
  const area = grown(band, inPlane.reach + 1, shape);
  const precision = exactFloat(volume.description.dtype);
  using values = holding();
  using responses = holding();
  while (values.length < planesHeld(filter)) values.push(Block.of(precision, shape.x, area.height));
  while (responses.length < 3) responses.push(Block.of(precision, staggered(shape.x + 2), band.height + 2));
  const found: Float64Array[] = [];
  for (let z = 0, firstFresh = 0; z <= shape.z; z++) {
    const coming = indices(Math.min(z + alongZ.reach + 1, shape.z) - firstFresh);
    using fresh = await allBlocks(coming.map((k) => volume.read({ ...area, z: firstFresh + k }, work)));
    const step = { ...filter, band, top: area.y, z, fresh: [...fresh], firstFresh, values, responses };
    found.push(await work.compute(stepDown, step));
    firstFresh += coming.length;
  }
  return found.slice(1);
}

export function laplacianOfGaussian(shape: Shape, sigma: number, sigmaZ: number, excludeBorder: boolean): Finder {
  const [alongZ, inPlane] = [shape.z > 1 ? profilesOf(sigmaZ) : FLAT, profilesOf(sigma)];
  return {
    norm: normOf([alongZ, inPlane, inPlane]),
    shapes: [],
    async find(volume, levels, work) {
      const filter = { ...levels, alongZ, inPlane, excludeBorder, shape };
      const halos = 2 * (inPlane.reach + 1);
      const rowBytes =
        (planesHeld(filter) + alongZ.reach + 4) * shape.x * bytesOf(exactFloat(volume.description.dtype));
      // Enough bands for the threads, yet each several times as tall as the halos, which are filtered twice.
      const most = Math.min(volume.reading.rows, Math.floor(BAND_BYTES / rowBytes), Math.ceil(shape.y / 4));
      const rows = Math.min(Math.max(most, 4 * halos), shape.y);
      const bytes = Math.min(rows + halos, shape.y) * rowBytes;
      const bands = [...stripsOf(volume, { rows, within: { z: 0 } })];
      const found: Float64Array[][] = [];
      const size = { count: bands.length, bytes: byteSize(volume.description), width: work.widthFor(bytes) };
      await pass(bands, size, work, async (band, inner, index) => {
        using _room = await inner.reserve(
          bytes,
          'the planes within reach of a spot',
          'lower fwhm or fwhmZ, or bin the image',
        );
        found[index] = await searchBand(volume, band, filter, inner);
      });
      return indices(shape.z).flatMap((z) => found.map((planes) => planes[z]));
    },
  };
}

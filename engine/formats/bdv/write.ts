import { writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { indices } from '../../compute/concurrency.js';
import type { Work } from '../../compute/work.js';
import type { Shape } from '../../data/description.js';
import type { Image } from '../../data/image.js';
import { ScopeflowError } from '../../errors.js';
import type { Member } from '../../node/define.js';
import { mapPixels } from '../../pixels/map-pixels.js';
import { FileSink } from '../bytes/sink.js';
import type { WriteOptions } from '../format.js';
import { MOST_LINKS } from '../hdf5/messages.js';
import { Hdf5Sink, link, TiledDataset, type Tree, valuesFrom } from '../hdf5/sink.js';
import { checkSampleType } from '../pictures.js';
import { levelShapes, sweepPyramid } from '../pyramid.js';
import { setupGroup, viewGroup } from './spim-data.js';
import { type Views, viewsOf } from './views.js';
import { spimDataXml } from './write-xml.js';

export const TILE = 256;

export const hdf5PathOf = (xml: string): string => xml.replace(/\.xml$/i, '.h5');

/** Gives the address of the group that lists a setup's levels. */
export async function addSetup(sink: Hdf5Sink, shapes: readonly Shape[], tile: number): Promise<number> {
  const factors = shapes.flatMap((_, level) => [2 ** level, 2 ** level, 1]);
  const chunks = shapes.flatMap(({ x, y }) => [Math.min(tile, x), Math.min(tile, y), 1]);
  const resolutions = await sink.addValues(valuesFrom('float64', [shapes.length, 3], factors));
  const subdivisions = await sink.addValues(valuesFrom('int32', [shapes.length, 3], chunks));
  return sink.addGroup(new Map(Object.entries({ resolutions, subdivisions })));
}

export function checkViews({ stacks, setups, times }: Views, work: Work): void {
  const descriptions = stacks.map(({ image }) => image.description);
  for (const { dtype } of descriptions) checkSampleType('BigDataViewer', dtype, ['uint8', 'uint16']);
  if (times + setups.length > MOST_LINKS) {
    throw new ScopeflowError(
      `${times} time points and ${setups.length} setups are too many for one file, whose limit is ${MOST_LINKS} together; ` +
        'split them over several, or write .ome.zarr',
    );
  }
  const [{ pixelSize: first }] = descriptions;
  if (descriptions.some(({ pixelSize }) => pixelSize.x !== first.x))
    work.warn(
      'the stacks differ in pixel size, so they will not line up; write each magnification to a file of its own',
    );
  if (descriptions.some(({ shape, pixelSize }) => shape.z > 1 && pixelSize.x !== null && pixelSize.z === null))
    work.warn('the step in Z is unknown, and BigStitcher needs it; set pixelSizeZ in image.read');
}

export async function writeBdv(
  members: readonly Member<Image>[],
  path: string,
  options: WriteOptions,
  work: Work,
): Promise<void> {
  const views = viewsOf(members);
  checkViews(views, work);
  const { tile = TILE, pyramid, compression } = options;
  const hdf5 = hdf5PathOf(path);
  using file = new FileSink(hdf5);
  const sink = new Hdf5Sink(file);
  const root: Tree = new Map();
  for (const [id, { description }] of views.setups.entries())
    root.set(setupGroup(id), await addSetup(sink, levelShapes(description.shape, pyramid), tile));
  for (const { image, time, ids } of views.stacks) {
    const { shape, dtype, kind } = image.description;
    const shapes = levelShapes(shape, pyramid);
    const groups = indices(shape.t).flatMap((t) => ids.map((id) => viewGroup(time + t, id)));
    // Signed in name only: BigDataViewer takes the bits for unsigned ones.
    const datasets = groups.map(() =>
      shapes.map(({ z, y, x }) => new TiledDataset(sink, 'int16', [z, y, x], tile, compression === 'deflate')),
    );
    const wide = dtype === 'uint16' ? image : mapPixels('a', { a: image }, { dtype: 'uint16', kind });
    await sweepPyramid(wide, shapes, tile, work, (band, { t, c, z, y }, level, inner) =>
      datasets[t * shape.c + c][level].take(band, z, y, inner),
    );
    for (const [view, group] of groups.entries()) {
      for (const [level, dataset] of datasets[view].entries())
        link(root, `${group}/${level}/cells`.split('/'), await dataset.finish());
    }
  }
  await sink.finish(root);
  await writeFile(path, spimDataXml(views, basename(hdf5), { provenance: options.provenance }));
}

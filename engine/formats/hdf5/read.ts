import { defineKernel } from '../../compute/kernel.js';
import { ScopeflowError } from '../../errors.js';
import { naturalOrder } from '../../text/natural-order.js';
import { listOf, quote } from '../../text/suggest.js';
import { bareLevel } from '../arrays/array-level.js';
import type { ImageFile, OpenOptions, Series } from '../format.js';
import { corrupt } from '../refusals.js';
import { positive } from '../units.js';
import { ask, datasetArray } from './dataset.js';
import { inSession, type Place, type Session } from './library.js';
import { attributeOf, type Dataset, datasetAt, identityOf, locate, type Location, namesIn } from './objects.js';

export const MAIN_DATASET = 'Image';
export const ELEMENT_SIZE = 'element_size_um';
const DEEPEST = 256;

interface Found {
  readonly name: string;
  readonly dataset: Dataset;
  readonly elementSize: readonly number[];
}

function found(session: Session, name: string, location: Location): Found {
  const size = attributeOf(session, location, ELEMENT_SIZE);
  return { name, dataset: datasetAt(session, location), elementSize: Array.isArray(size) ? size : [] };
}

const isImage = ({ dataset: { encoding, lengths } }: Found): boolean =>
  encoding !== undefined && lengths.length >= 2 && lengths.length <= 5 && !lengths.includes(0);

/** The images of a file, each under the first of its names, and why some links could not be followed. */
function survey(session: Session, place: Place): { images: Found[]; broken: string[] } {
  const [images, broken, seen] = [[] as Found[], [] as string[], new Set<string>()];
  const visit = (name: string, link: Location, depth: number): void => {
    if (depth > DEEPEST) throw corrupt(`its groups are nested more than ${DEEPEST} deep`);
    let location;
    try {
      location = locate(session, link);
    } catch (error) {
      if (!(error instanceof ScopeflowError)) throw error;
      broken.push(`${name} is a link, but ${error.reason}`);
    }
    const identity = location && identityOf(session, location);
    if (!location || !identity || seen.has(identity)) return;
    seen.add(identity);
    if (!location.isGroup) return void images.push(found(session, name, location));
    const rank = (child: string): number => Number(depth > 0 || child !== MAIN_DATASET);
    for (const child of namesIn(session, location).sort((a, b) => rank(a) - rank(b) || naturalOrder(a, b)))
      visit(`${name}/${child}`, { place: location.place, path: `${location.path}/${child}` }, depth + 1);
  };
  visit('', { place, path: '/' }, 0);
  return { images: images.filter(isImage), broken };
}

const listHdf5Images = defineKernel(
  import.meta.url,
  'listHdf5Images',
  ({ place, path }: { place: Place; path?: string }) =>
    inSession(place, (session) => {
      if (path === undefined) return survey(session, place);
      const location = locate(session, { place, path });
      if (location && !location.isGroup)
        return { images: [found(session, path.replace(/^\/?/, '/'), location)], broken: [] };
      const known = listOf(survey(session, place).images.map(({ name }) => name));
      throw new ScopeflowError(`there is no dataset ${quote(path)}; the datasets with images are ${known || 'none'}`);
    }),
  { slow: true },
);

function seriesOf({ name, dataset, elementSize }: Found): Series {
  const [x, y, z] = [-1, -2, -3].map((index) => positive(elementSize.at(index)));
  return { name, levels: 1, level: () => bareLevel(datasetArray(dataset), { pixelSize: { x, y, z } }) };
}

export async function openHdf5(place: Place, { dataset, warn }: OpenOptions): Promise<ImageFile> {
  const { images, broken } = await ask(listHdf5Images, { place, path: dataset });
  if (images.length === 0 && broken.length > 0) throw new ScopeflowError(broken[0]);
  if (broken.length > 0) warn(broken[0]);
  return { format: 'hdf5', series: images.map(seriesOf) };
}

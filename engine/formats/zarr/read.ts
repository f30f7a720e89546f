import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ScopeflowError } from '../../errors.js';
import { allowed } from '../../files/confine.js';
import { naturalOrder } from '../../text/natural-order.js';
import { listOf, quote } from '../../text/suggest.js';
import type { Known } from '../arrays/array-level.js';
import type { ByteSource } from '../bytes/source.js';
import type { ImageFile, OpenOptions, Series } from '../format.js';
import { corrupt } from '../refusals.js';
import { arraySeries, multiscaleSeries } from './multiscales.js';
import { type Json, listIn, nodeAt, nodeIn, objectOf, objectsIn, omeOf, textOf, type ZarrNode } from './store.js';

const isImage = (node: ZarrNode): boolean => node.array !== undefined || listIn(omeOf(node).multiscales).length > 0;

function seriesAt(node: ZarrNode, more?: Known): Series {
  const series = node.array ? arraySeries(node.array, node.folder) : multiscaleSeries(node, more);
  if (series) return series;
  throw corrupt('it is listed as an image, but has no multiscales', node.folder);
}

/** The images and arrays below a group, by path. Links are not followed, so there can be no loop. */
function* imagesBelow(group: ZarrNode, prefix = ''): Generator<[string, ZarrNode]> {
  if (group.array) return;
  const folders = readdirSync(allowed(group.folder), { withFileTypes: true }).filter((entry) => entry.isDirectory());
  for (const name of folders.map((entry) => entry.name).sort(naturalOrder)) {
    const node = nodeAt(join(group.folder, name));
    if (!node) continue;
    const rank = listIn(node.array?.shape).length;
    if (node.array ? rank >= 2 && rank <= 5 && !isImage(group) : isImage(node)) yield [prefix + name, node];
    yield* imagesBelow(node, `${prefix}${name}/`);
  }
}

function listed(group: ZarrNode, given: unknown, what: string): [string, ZarrNode] {
  const path = textOf(given);
  if (!path) throw corrupt(`it lists a ${what} without a path`);
  const node = nodeIn(group, path);
  if (node) return [path, node];
  throw new ScopeflowError(`its ${what} ${quote(path)} is missing; get a whole copy, or name another with dataset`, {
    file: group.folder,
  });
}

function fieldsOf(well: ZarrNode, prefix: string, more?: Known): Series[] {
  return objectsIn(objectOf(omeOf(well).well).images).map((field) => {
    const [path, node] = listed(well, field.path, 'field');
    return { ...seriesAt(node, more), name: prefix + path };
  });
}

function wellsOf(root: ZarrNode, plate: Json): Series[] {
  const [rows, columns] = [plate.rows, plate.columns].map((each) => objectsIn(each).map(({ name }) => textOf(name)));
  const Name = textOf(plate.name);
  return objectsIn(plate.wells).flatMap((well) => {
    const [path, node] = listed(root, well.path, 'well');
    const [row, column] = path.split('/').map((name, part) => (part === 0 ? rows : columns).indexOf(name));
    const place = { Row: String(row), Column: String(column) };
    const acquisition = { plate: Name ? { Name } : ({} as Record<string, string>), well: place };
    return fieldsOf(node, `${path}/`, row >= 0 && column >= 0 ? { acquisition } : {});
  });
}

/** Those that `OME` lists, else the groups 0, 1, … */
function convertedSeries(root: ZarrNode): Series[] {
  const ome = nodeIn(root, 'OME');
  const numbered = readdirSync(allowed(root.folder)).filter((name) => /^\d+$/.test(name));
  const paths = listIn((ome && omeOf(ome).series) ?? [...numbered.keys()]);
  return paths.map((path) => seriesAt(listed(root, path, 'series')[1]));
}

function fileOf(node: ZarrNode): ImageFile {
  const ome = omeOf(node);
  if (isImage(node)) return { format: node.array ? 'zarr' : 'ome-zarr', series: [seriesAt(node)] };
  if (ome.plate) return { format: 'ome-zarr', series: wellsOf(node, objectOf(ome.plate)) };
  if (ome.well) return { format: 'ome-zarr', series: fieldsOf(node, '') };
  if (ome['bioformats2raw.layout']) return { format: 'ome-zarr', series: convertedSeries(node) };
  const images = [...imagesBelow(node)];
  return {
    format: images.some(([, { array }]) => !array) ? 'ome-zarr' : 'zarr',
    series: images.map(([name, image]) => ({ ...seriesAt(image), name })),
  };
}

export function openZarr({ path }: ByteSource, { dataset }: OpenOptions): ImageFile {
  const root = nodeAt(path) ?? { folder: path, attributes: {} };
  const node = dataset === undefined ? root : nodeIn(root, dataset.replace(/^\/+/, ''));
  if (node) return fileOf(node);
  const known = listOf([...imagesBelow(root)].map(([name]) => name));
  throw new ScopeflowError(
    `there is no dataset ${quote(dataset ?? '')}; ${known ? `the datasets are ${known}` : 'leave dataset out'}`,
  );
}

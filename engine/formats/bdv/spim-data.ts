import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { Description } from '../../data/description.js';
import { fileError } from '../../errors.js';
import { quote } from '../../text/suggest.js';
import { FileSource } from '../bytes/source.js';
import { checkShape, corrupt, unsupported } from '../refusals.js';
import { positive, toMicrometres } from '../units.js';
import { childOf, childrenOf, readXml, type XmlElement } from '../xml.js';

export interface Setup extends Partial<Pick<Description, 'pixelSize' | 'position' | 'zDirection'>> {
  readonly id: number;
  readonly name?: string;
  readonly channel?: { readonly id: number; readonly name?: string };
  /** Equal for setups that differ only in their channel. */
  readonly stack: string;
}

/** What the XML of a BigDataViewer dataset says. */
export interface SpimData {
  readonly setups: readonly Setup[];
  readonly times: readonly number[];
  /** As `viewGroup` names them. */
  readonly missing: ReadonlySet<string>;
  /** Written by our own acquisition, which may have been stopped at any plane. */
  readonly isAcquired?: boolean;
}

/** The element that says so. Other programs pass over it. */
export const ACQUIRED = 'ScopeflowAcquisition';

export const setupGroup = (id: number): string => `s${String(id).padStart(2, '0')}`;
export const viewGroup = (time: number, id: number): string => `t${String(time).padStart(5, '0')}/${setupGroup(id)}`;

const textOf = (parent: XmlElement | undefined, name: string): string => childOf(parent, name)?.text.trim() ?? '';
const numbersIn = (text: string): number[] => text.split(/\s+/).filter(Boolean).map(Number);

function idFrom(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw corrupt(`its XML has ${quote(text.slice(0, 40))} where an id should be`);
}

/** From a range, a list, or a pattern such as `0-10:2, 15`. */
function timesOf(element: XmlElement | undefined): number[] {
  const pattern =
    element?.attributes.type === 'range'
      ? `${textOf(element, 'first')}-${textOf(element, 'last')}`
      : textOf(element, 'integerpattern') ||
        childrenOf(element, 'id')
          .map(({ text }) => text)
          .join();
  const times = new Set<number>();
  let count = 0;
  for (const part of pattern.replace(/\s*([-:])\s*/g, '$1').match(/[^,\s]+/g) ?? []) {
    const [first, last = first, step = 1] = part.split(/[-:]/).map(idFrom);
    checkShape({ t: (count += Math.floor((last - first) / step) + 1) });
    for (let time = first; time <= last; time += step) times.add(time);
  }
  checkShape({ t: times.size });
  return [...times].sort((a, b) => a - b);
}

/** The product of a view's 3 × 4 matrices. */
function affineOf(registration: XmlElement): number[] {
  const affines = childrenOf(registration, 'ViewTransform').map((transform) => numbersIn(textOf(transform, 'affine')));
  return affines.reduce(
    (a, b) =>
      a.map((own, index) => {
        const [row, column] = [index - (index % 4), index % 4];
        return [0, 1, 2].reduce((sum, k) => sum + a[row + k] * b[4 * k + column], column === 3 ? own : 0);
      }),
    [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0],
  );
}

function setupOf(element: XmlElement, channelNames: Map<string, string>, firstViews: Map<number, XmlElement>): Setup {
  const id = idFrom(textOf(element, 'id'));
  const voxel = childOf(element, 'voxelSize');
  const sizes = numbersIn(textOf(voxel, 'size'));
  const [x, y, z] = [0, 1, 2].map((axis) => positive(toMicrometres(sizes[axis], textOf(voxel, 'unit'))));
  const view = firstViews.get(id);
  const affine = view ? affineOf(view) : [];
  const along = (index: number): number | null =>
    x !== null && Number.isFinite(affine[index]) ? affine[index] * x : null;
  const attributes = childOf(element, 'attributes');
  const channel = textOf(attributes, 'channel');
  const others = attributes?.children.filter(({ name }) => name !== 'channel') ?? [];
  return {
    id,
    name: textOf(element, 'name'),
    channel: channel ? { id: idFrom(channel), name: channelNames.get(channel) || undefined } : undefined,
    stack: [
      numbersIn(textOf(element, 'size')),
      ...others.map(({ name, text }) => `${name}=${text.trim()}`).sort(),
    ].join(),
    pixelSize: { x, y, z },
    position: { x: along(3), y: along(7), z: along(11) },
    zDirection: affine[10] < 0 && affine[0] > 0 && affine[5] > 0 ? -1 : 1,
  };
}

export function spimDataOf(root: XmlElement): SpimData {
  const sequence = childOf(root, 'SequenceDescription');
  const list = childOf(sequence, 'ViewSetups');
  const channels = childrenOf(list, 'Attributes').find(({ attributes }) => attributes.name === 'channel');
  const channelNames = new Map(channels?.children.map((channel) => [textOf(channel, 'id'), textOf(channel, 'name')]));
  const latestFirst = childrenOf(childOf(root, 'ViewRegistrations'), 'ViewRegistration').sort(
    (a, b) => Number(b.attributes.timepoint) - Number(a.attributes.timepoint),
  );
  const firstViews = new Map(latestFirst.map((view) => [Number(view.attributes.setup), view]));
  const missing = childOf(sequence, 'MissingViews')?.children.map(({ attributes }) => attributes);
  return {
    setups: childrenOf(list, 'ViewSetup').map((setup) => setupOf(setup, channelNames, firstViews)),
    times: timesOf(childOf(sequence, 'Timepoints')),
    missing: new Set(missing?.map(({ timepoint, setup }) => viewGroup(Number(timepoint), Number(setup)))),
    isAcquired: childOf(root, ACQUIRED) !== undefined,
  };
}

const loaderOf = (root: XmlElement): XmlElement | undefined =>
  childOf(childOf(root, 'SequenceDescription'), 'ImageLoader');

/** The name of the file with the pixels, from the XML's folder. */
export function hdf5NameOf(root: XmlElement): string {
  const name = textOf(loaderOf(root), 'hdf5');
  const format = quote(loaderOf(root)?.attributes.format ?? '');
  if (!name) throw unsupported(`a BigDataViewer dataset stored as ${format}`, 'resave it as HDF5 in BigStitcher');
  const base = textOf(root, 'BasePath');
  return base === '' || base === '.' || /^([a-z]+:)?[\\/]/i.test(name) ? name : `${base}/${name}`;
}

/** The XML of the same name that describes an HDF5 file, if there is one. */
export function xmlBeside(hdf5: string): { path: string; data: SpimData } | undefined {
  const path = hdf5.replace(/(\.[^.\\/]*)?$/, '.xml');
  if (path === hdf5 || !existsSync(path)) return undefined;
  try {
    const source = new FileSource(path);
    if (!source.upTo(0, 4096).includes('<SpimData')) return undefined;
    const root = readXml(source);
    const isOwn = textOf(loaderOf(root), 'hdf5').split(/[\\/]/).at(-1) === basename(hdf5);
    return isOwn ? { path, data: spimDataOf(root) } : undefined;
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}

import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { Channel } from '../../data/description.js';
import type { Plane } from '../../data/image.js';
import { ScopeflowError } from '../../errors.js';
import { quote } from '../../text/suggest.js';
import { dtypeOf } from '../arrays/samples.js';
import { siblingOf } from '../bytes/sibling.js';
import { type ByteSource, FileSource } from '../bytes/source.js';
import type { ImageFile, Level } from '../format.js';
import { absentLevel, type OmeImage, omeImagesOf, planeIndexer } from '../ome/image.js';
import { isOmeXml } from '../ome/mark.js';
import { corrupt, Truncated, truncated } from '../refusals.js';
import { childOf, childrenOf, parseXml, readXml, type XmlElement } from '../xml.js';
import { Directory, Tiff } from './directory.js';
import { type Chain, chainOf, encodingOfPage, firstDirectory, isWhole, type Page, pageOf } from './page.js';
import { openPlain } from './plain.js';
import { coarsened, damageOf, isLike, levelOf, sampleNames } from './stack.js';
import { TAG } from './tags.js';

/** OME-XML, and the file that holds it. */
interface Master {
  readonly root: XmlElement;
  readonly path: string;
  readonly isTiff: boolean;
}

/** A file of a set: its pages, and what is wrong with it. */
interface Member {
  readonly pages: readonly Page[];
  readonly damage?: string;
}

const allTiffData = (root: XmlElement): XmlElement[] =>
  childrenOf(root, 'Image').flatMap((image) =>
    childrenOf(image, 'Pixels').flatMap((pixels) => childrenOf(pixels, 'TiffData')),
  );

/** Gives the path of the file that holds a `TiffData`'s pages. */
function fileFinder({ root, path, isTiff }: Master): (data: XmlElement) => string {
  const nameOf = (data: XmlElement): string | undefined => childOf(data, 'UUID')?.attributes.FileName;
  const wasRenamed = isTiff && new Set(allTiffData(root).map(nameOf)).size === 1;
  const paths = new Map<string, string>();
  return (data) => {
    const [uuid, name] = [childOf(data, 'UUID')?.text.trim(), nameOf(data)];
    if (!name || (isTiff && (wasRenamed || uuid === root.attributes.UUID))) return path;
    if (!paths.has(name)) paths.set(name, siblingOf(path, name));
    return paths.get(name) as string;
  };
}

/** The XML of the whole set, to which a member may only point. If that file is not there, its name. */
function masterOf(path: string, description: string): Master | string {
  const root = parseXml(description);
  const name = childOf(root, 'BinaryOnly')?.attributes.MetadataFile;
  if (name === undefined) return { root, path, isTiff: true };
  const other = siblingOf(path, name);
  if (!existsSync(other)) return name;
  try {
    const source = new FileSource(other);
    if (!/^(II|MM)/.test(source.upTo(0, 2).toString('latin1')))
      return { root: readXml(source), path: other, isTiff: false };
    const text = firstDirectory(new Tiff(source)).text(TAG.ImageDescription);
    if (!isOmeXml(text)) throw corrupt(`it should hold the OME-XML of ${basename(path)}, but has none`);
    return { root: parseXml(text), path: other, isTiff: true };
  } catch (error) {
    throw error instanceof ScopeflowError ? error.locate({ file: other }) : error;
  }
}

export const filesOfSet = (master: Master): string[] => [
  ...new Set([master.path, ...allTiffData(master.root).map(fileFinder(master))]),
];

export function membersOfOmeTiff({ path }: ByteSource, description: string): string[] {
  const master = masterOf(path, description);
  return typeof master === 'string' ? [] : filesOfSet(master);
}

const missingFile = (name: string): string => `the file ${quote(name)} of its set is missing`;
const truncatedFile = (name: string): string => `the file ${quote(name)} of its set is truncated`;

function openMember(path: string): Member {
  if (!existsSync(path)) return { pages: [], damage: missingFile(basename(path)) };
  try {
    const { pages, cutAt } = chainOf(new Tiff(new FileSource(path)));
    return { pages, damage: cutAt === undefined && pages.every(isWhole) ? undefined : truncatedFile(basename(path)) };
  } catch (error) {
    if (error instanceof Truncated) return { pages: [], damage: truncatedFile(basename(path)) };
    throw error;
  }
}

/** The pages of one `Image`, by their place in its `DimensionOrder`. */
function placePages(image: OmeImage, tiffData: readonly XmlElement[], memberOf: (data: XmlElement) => Member) {
  const wholeIn = ({ attributes }: XmlElement, name: string): number | undefined => {
    if (attributes[name] === undefined) return undefined;
    if (/^\s*\d+\s*$/.test(attributes[name])) return Number(attributes[name]);
    throw corrupt(`its XML has a TiffData whose ${name} is ${quote(attributes[name])}`);
  };
  const runs = tiffData.map((data) => ({ data, member: memberOf(data), ifd: wholeIn(data, 'IFD') }));
  const like = runs.map(({ member, ifd = 0 }) => member.pages.at(ifd)).find(Boolean);
  const samples = like?.samples ?? 1;
  const { shape } = image;
  if (shape.c % samples !== 0)
    throw corrupt(`its pages have ${samples} samples, but its XML gives ${shape.c} channels`);
  const lengths = { t: shape.t, c: shape.c / samples, z: shape.z };
  const indexOf = planeIndexer(image.order, lengths);
  const pages = new Map<number, Page>();
  const damaged: { start: number; end: number; damage: string }[] = [];
  for (const { data, member, ifd } of runs) {
    const [t, c, z] = ['FirstT', 'FirstC', 'FirstZ'].map((name) => wholeIn(data, name) ?? 0);
    if (t >= lengths.t || c >= lengths.c || z >= lengths.z) continue;
    const start = indexOf({ t, c, z });
    const count = wholeIn(data, 'PlaneCount') ?? wholeIn(data, 'NumPlanes') ?? (ifd === undefined ? Infinity : 1);
    const end = Math.min(start + count, lengths.t * lengths.c * lengths.z);
    member.pages.slice(ifd ?? 0, (ifd ?? 0) + end - start).forEach((page, index) => pages.set(start + index, page));
    if (member.damage) damaged.push({ start, end, damage: member.damage });
  }
  const placeOf = ({ t, c, z }: Plane): number => indexOf({ t, z, c: Math.floor(c / samples) });
  const whyAbsent = (plane: Plane): string | undefined =>
    damaged.findLast(({ start, end }) => placeOf(plane) >= start && placeOf(plane) < end)?.damage;
  return { like, pages, placeOf, whyAbsent };
}

function checkAgainstXml({ shape, encoding }: OmeImage, pages: Iterable<Page>, like: Page): void {
  for (const page of pages) {
    // Some writers leave the sample format to the XML.
    const stored = dtypeOf({
      ...encodingOfPage(page),
      ...(page.sampleFormat === undefined && { kind: encoding.kind }),
    });
    if (
      page.height === shape.y &&
      page.width === shape.x &&
      page.samples === like.samples &&
      stored === dtypeOf(encoding) &&
      (page.bits === 16) === (like.bits === 16)
    )
      continue;
    throw corrupt(
      `a page is ${page.height} × ${page.width} of ${stored}, but the XML gives ${shape.y} × ${shape.x} of ${dtypeOf(encoding)}`,
      page.tiff.source.path,
    );
  }
}

/** The page of a coarser level, unless the file ends before it. */
function subPage({ tiff, subDirectories }: Page, level: number): Page | undefined {
  try {
    return level > subDirectories.length ? undefined : pageOf(new Directory(tiff, subDirectories[level - 1]));
  } catch (error) {
    if (error instanceof Truncated) return undefined;
    throw error;
  }
}

function levelIn(image: OmeImage, placed: ReturnType<typeof placePages>, index: number): Level {
  const { like: finest, placeOf, whyAbsent } = placed;
  if (!finest) return absentLevel(image, whyAbsent({ t: 0, c: 0, z: 0 }));
  checkAgainstXml(image, placed.pages.values(), finest);
  const pages =
    index === 0 ? placed.pages : new Map([...placed.pages].map(([place, page]) => [place, subPage(page, index)]));
  const like = index === 0 ? finest : subPage(finest, index);
  if (!like) throw truncated(`it ends before level ${index}`, finest.tiff.source.path);
  if (index > 0 && (like.samples !== finest.samples || [...pages.values()].some((page) => page && !isLike(page, like))))
    throw corrupt(`the pages of level ${index} differ in size or type`);
  const known = image.describe();
  const colours = sampleNames(like, image.shape.c);
  const nameOf = (channel: Channel, c: number): Channel =>
    colours && !(image.namesEachSample && channel.name) ? { ...channel, ...colours[c] } : channel;
  return levelOf({
    like,
    lengths: image.shape,
    kind: image.encoding.kind,
    known: coarsened({ ...known, channels: known.channels?.map(nameOf) }, finest, like),
    locate: (plane) => ({ page: pages.get(placeOf(plane)), sample: plane.c % like.samples }),
    whyAbsent,
  });
}

/** A set of TIFF files, of which `opened` has been walked already. Only the members of a series that is read are opened. */
export function openSet(master: Master, opened?: Chain): ImageFile {
  const fileOf = fileFinder(master);
  const members = new Map<string, Member>();
  if (opened) members.set(opened.first.tiff.source.path, { pages: opened.pages, damage: damageOf(opened) });
  const memberOf = (data: XmlElement): Member => {
    const path = fileOf(data);
    if (!master.isTiff && path === master.path) return { pages: [] };
    if (!members.has(path)) members.set(path, openMember(path));
    return members.get(path) as Member;
  };
  const images = omeImagesOf(master.root);
  const series = images.map((image) => {
    const listed = childrenOf(image.pixels, 'TiffData');
    const isImplied = listed.length === 0 && images.length === 1 && !childOf(image.pixels, 'MetadataOnly');
    const tiffData = isImplied ? [{ name: 'TiffData', attributes: {}, children: [], text: '' }] : listed;
    let pages: ReturnType<typeof placePages> | undefined;
    const placed = (): ReturnType<typeof placePages> => (pages ??= placePages(image, tiffData, memberOf));
    return {
      name: image.name,
      get levels() {
        return 1 + (placed().like?.subDirectories.length ?? 0);
      },
      level: (index: number) => levelIn(image, placed(), index),
      planes: image.planes,
    };
  });
  return { format: 'ome-tiff', series, ome: master.root };
}

export function openOmeTiff(chain: Chain, description: string): ImageFile {
  const master = masterOf(chain.first.tiff.source.path, description);
  if (typeof master !== 'string') return openSet(master, chain);
  // Without its XML, all that is left of the set is this file's pages.
  const series = openPlain(chain).series.map((plain) => ({
    ...plain,
    async level(index: number): Promise<Level> {
      const { image, gaps } = await plain.level(index);
      return { image, gaps: { cause: missingFile(master), isWhole: (plane) => gaps?.isWhole(plane) ?? true } };
    },
  }));
  return { format: 'ome-tiff', series };
}

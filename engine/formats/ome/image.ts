import { indices } from '../../compute/concurrency.js';
import { type Channel, describe, type Micrometres, type Shape, UNKNOWN } from '../../data/description.js';
import { type Plane, planeByPlane } from '../../data/image.js';
import { quote } from '../../text/suggest.js';
import type { Known } from '../arrays/array-level.js';
import { dtypeOf, type Encoding } from '../arrays/samples.js';
import type { Level, PlaneNote } from '../format.js';
import { checkShape, corrupt, unsupported } from '../refusals.js';
import { positive, toMicrometres, toNanometres, toSeconds } from '../units.js';
import { childOf, childrenOf, type XmlElement } from '../xml.js';
import { acquisitionOf, equipmentOf, referred } from './acquisition.js';

/** The namespace of the comments that say what the OME model cannot. */
export const OUR_NAMESPACE = 'scopeflow';

/** An `Image` of any schema from 2003 to 2016-06. */
export interface OmeImage {
  readonly name?: string;
  readonly pixels: XmlElement;
  readonly shape: Shape;
  readonly encoding: Encoding;
  /** T, C and Z, slowest first. */
  readonly order: readonly (keyof Plane)[];
  /** Whether there is a channel element for each index of C, rather than one for all the samples of a page. */
  readonly namesEachSample: boolean;
  readonly describe: () => Known;
  readonly planes: () => PlaneNote[];
}

const numberIn = (text: string | undefined): number => (text?.trim() ? Number(text) : NaN);

/** Reads an attribute in the unit that the attribute of its name plus `Unit` gives. */
const inUnits =
  (convert: (value: number, unit: string) => number | null, usual: string) =>
  (element: XmlElement | undefined, name: string): number | null =>
    element?.attributes[name] === undefined
      ? null
      : convert(numberIn(element.attributes[name]), element.attributes[`${name}Unit`] ?? usual);

const lengthIn = inUnits(toMicrometres, 'µm');
const timeIn = inUnits(toSeconds, 's');
const wavelengthIn = inUnits(toNanometres, 'nm');

const placeIn = (element: XmlElement | undefined, prefix: string): Micrometres => ({
  x: lengthIn(element, `${prefix}X`),
  y: lengthIn(element, `${prefix}Y`),
  z: lengthIn(element, `${prefix}Z`),
});

export const planeIndexer =
  (order: OmeImage['order'], lengths: Plane) =>
  (plane: Plane): number =>
    (plane[order[0]] * lengths[order[1]] + plane[order[1]]) * lengths[order[2]] + plane[order[2]];

function encodingIn(pixels: XmlElement): Encoding {
  const type = (pixels.attributes.Type ?? pixels.attributes.PixelType ?? '').toLowerCase();
  const [, kind, bits] =
    /^(u?int|float)(8|16|32|64)$/.exec({ float: 'float32', double: 'float64', bit: 'uint8' }[type] ?? type) ?? [];
  if (kind)
    return {
      kind: kind as Encoding['kind'],
      bits: Number(bits),
      isBigEndian: /^(true|1)$/i.test(pixels.attributes.BigEndian ?? ''),
    };
  throw type.includes('complex')
    ? unsupported('complex samples')
    : corrupt(`its XML gives the pixel type ${quote(type)}`);
}

function planesIn(pixels: XmlElement, shape: Shape): PlaneNote[] {
  const notes = childrenOf(pixels, 'Plane').map((plane) => {
    const timing = childOf(plane, 'PlaneTiming') ?? plane;
    const [t, c, z] = ['TheT', 'TheC', 'TheZ'].map((name) => numberIn(plane.attributes[name] ?? '0'));
    const position = placeIn(childOf(plane, 'StagePosition') ?? plane, 'Position');
    return { t, c, z, time: timeIn(timing, 'DeltaT'), exposure: timeIn(timing, 'ExposureTime'), position };
  });
  return notes
    .filter((note) =>
      (['t', 'c', 'z'] as const).every(
        (axis) => Number.isInteger(note[axis]) && note[axis] >= 0 && note[axis] < shape[axis],
      ),
    )
    .sort((a, b) => a.t - b.t || a.c - b.c || a.z - b.z);
}

/** The element that describes each index of C, and its number among the channels that `Plane`s count. */
function channelElements(
  image: XmlElement,
  pixels: XmlElement,
  count: number,
): { element: XmlElement; theC: number }[] {
  const listed = childrenOf(pixels, 'Channel');
  const placed: { element: XmlElement; theC: number }[] = [];
  for (const [theC, element] of listed.entries()) {
    const samples = listed.length >= count ? 1 : numberIn(element.attributes.SamplesPerPixel) || 1;
    for (let sample = 0; sample < samples && placed.length < count; sample++) placed.push({ element, theC });
  }
  for (const element of [...childrenOf(image, 'LogicalChannel'), ...childrenOf(image, 'ChannelInfo')]) {
    const components = childrenOf(element, 'ChannelComponent');
    const own = components.filter(({ attributes }) => attributes.Pixels === pixels.attributes.ID);
    for (const { attributes } of own.length > 0 ? own : components) {
      const theC = numberIn(attributes.Index);
      if (Number.isInteger(theC) && theC >= 0 && theC < count) placed[theC] = { element, theC };
    }
  }
  return placed;
}

function channelOf(
  root: XmlElement,
  element: XmlElement | undefined,
  notes: readonly PlaneNote[],
  shape: Shape,
): Channel {
  const wavelength = (name: string, old: string): number | undefined =>
    positive(wavelengthIn(element, name) ?? wavelengthIn(element, old)) ?? undefined;
  const { Name, Fluor } = element?.attributes ?? {};
  const emission = wavelength('EmissionWavelength', 'EmWave');
  const isTimed =
    notes.length === shape.t * shape.z &&
    notes.every(({ time, t, z }, index) => time !== null && index === t * shape.z + z);
  const exposure = notes.at(0)?.exposure ?? undefined;
  const channel: Channel = {
    name: Name || Fluor || emission?.toString(),
    fluor: Fluor || undefined,
    excitation: wavelength('ExcitationWavelength', 'ExWave'),
    emission,
    exposure: notes.every((note) => note.exposure === exposure) ? exposure : undefined,
    times: isTimed
      ? indices(shape.t).map((t) => indices(shape.z).map((z) => notes[t * shape.z + z].time as number))
      : undefined,
    ...(element && equipmentOf(root, element)),
  };
  return Object.fromEntries(Object.entries(channel).filter(([, value]) => value !== undefined));
}

function meanStep(notes: readonly PlaneNote[]): number | null {
  const timed = notes.filter(({ c, z, time }) => c === 0 && z === 0 && time !== null);
  const [first, last] = [timed.at(0), timed.at(-1)];
  return first && last ? positive(((last.time as number) - (first.time as number)) / (last.t - first.t)) : null;
}

function knownOf(
  root: XmlElement,
  image: XmlElement,
  { pixels, shape, encoding }: Pick<OmeImage, 'pixels' | 'shape' | 'encoding'>,
): Known {
  const notes = planesIn(pixels, shape);
  const byChannel = new Map<number, PlaneNote[]>();
  for (const note of notes) if (!byChannel.get(note.c)?.push(note)) byChannel.set(note.c, [note]);
  const elements = channelElements(image, pixels, shape.c);
  const sizeOf = (axis: string): number | null =>
    positive(lengthIn(pixels, `PhysicalSize${axis}`) ?? lengthIn(image, `PixelSize${axis}`));
  const [first, second] = [0, 1].map(
    (z) => notes.find((note) => note.t + note.c === 0 && note.z === z)?.position ?? UNKNOWN,
  );
  const label = placeIn(childOf(image, 'StageLabel'), '');
  const annotations = childrenOf(image, 'AnnotationRef').flatMap((reference) => referred(root, reference) ?? []);
  const pairs = annotations
    .filter(({ name }) => name === 'MapAnnotation')
    .flatMap((map) => childrenOf(childOf(map, 'Value'), 'M'));
  const remarks = annotations
    .filter(({ attributes }) => attributes.Namespace === OUR_NAMESPACE)
    .map((comment) => childOf(comment, 'Value')?.text);
  const kind = ({ uint8: 'mask', uint32: 'labels' } as const)[dtypeOf(encoding) as 'uint8' | 'uint32'];
  const acquisition = acquisitionOf(root, image);
  return {
    kind: kind && remarks.includes(kind) ? kind : 'intensity',
    pixelSize: { x: sizeOf('X'), y: sizeOf('Y'), z: sizeOf('Z') },
    timeStep:
      positive(timeIn(pixels, 'TimeIncrement') ?? timeIn(image, 'TimeIncrement')) ??
      (remarks.includes('no time step') ? null : meanStep(notes)),
    position: { x: first.x ?? label.x, y: first.y ?? label.y, z: first.z ?? label.z },
    zDirection: remarks.includes('falling z') || (second.z ?? NaN) < (first.z ?? NaN) ? -1 : 1,
    channels: indices(shape.c).map((c) =>
      elements[c] || byChannel.has(c)
        ? channelOf(root, elements[c]?.element, byChannel.get(elements[c]?.theC ?? c) ?? [], shape)
        : NO_CHANNEL,
    ),
    metadata: Object.fromEntries(pairs.map(({ attributes, text }) => [attributes.K ?? '', text])),
    ...(acquisition && { acquisition }),
  };
}

const NO_CHANNEL: Channel = {};

function omeImageOf(root: XmlElement, image: XmlElement): OmeImage {
  const all = childrenOf(image, 'Pixels');
  const { DefaultPixels, Name } = image.attributes;
  const pixels = all.find(({ attributes }) => DefaultPixels !== undefined && attributes.ID === DefaultPixels) ?? all[0];
  const lengthOf = (name: string, old = name): number =>
    numberIn(pixels.attributes[name] ?? image.attributes[old] ?? image.attributes[name]);
  const shape = {
    t: lengthOf('SizeT', 'NumTimes'),
    c: lengthOf('SizeC', 'NumChannels'),
    z: lengthOf('SizeZ'),
    y: lengthOf('SizeY'),
    x: lengthOf('SizeX'),
  };
  checkShape(shape);
  const letters = pixels.attributes.DimensionOrder ?? 'XYZCT';
  if (!/^XY(?:([ZCT])(?!.*\1)){3}$/.test(letters)) throw corrupt(`its XML gives the dimension order ${quote(letters)}`);
  return {
    name: Name,
    pixels,
    shape,
    get encoding() {
      return encodingIn(pixels);
    },
    order: [...letters.slice(2).toLowerCase()].reverse() as (keyof Plane)[],
    namesEachSample: childrenOf(pixels, 'Channel').length >= shape.c,
    describe: () => knownOf(root, image, { pixels, shape, encoding: encodingIn(pixels) }),
    planes: () => planesIn(pixels, shape),
  };
}

export const omeImagesOf = (root: XmlElement): OmeImage[] =>
  childrenOf(root, 'Image')
    .filter((image) => childOf(image, 'Pixels'))
    .map((image) => omeImageOf(root, image));

/** An image of which there is only the description. */
export function absentLevel(
  image: OmeImage,
  cause = 'its pixels are missing: the file holds only their description',
): Level {
  const description = describe({ ...image.describe(), shape: image.shape, dtype: dtypeOf(image.encoding) });
  const read = (): Promise<never> => Promise.reject(new Error('an absent plane was read'));
  return { image: { description, reading: planeByPlane(image.shape), read }, gaps: { cause, isWhole: () => false } };
}

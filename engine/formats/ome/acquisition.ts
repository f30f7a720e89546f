import type { Acquisition, Channel, Device, Properties } from '../../data/description.js';
import { childOf, childrenOf, type XmlElement } from '../xml.js';
import { DEVICES, LIGHT_SOURCES, validProperties } from './properties.js';

interface Index {
  readonly byId: Map<string, XmlElement>;
  /** By the ID of an image. */
  readonly wells: Map<string | undefined, { plate: XmlElement; well: XmlElement }>;
}

const indexes = new WeakMap<XmlElement, Index>();

/** A plate has thousands of images, so what they refer to is looked up, not searched for. */
function indexOf(root: XmlElement): Index {
  const known = indexes.get(root);
  if (known) return known;
  const index: Index = { byId: new Map(), wells: new Map() };
  for (const top of root.children) {
    const isList = top.name === 'Instrument' || top.name === 'StructuredAnnotations';
    for (const element of isList ? [top, ...top.children] : [top])
      if (element.attributes.ID !== undefined) index.byId.set(element.attributes.ID, element);
    for (const well of top.name === 'Plate' ? childrenOf(top, 'Well') : []) {
      for (const sample of childrenOf(well, 'WellSample'))
        index.wells.set(childOf(sample, 'ImageRef')?.attributes.ID, { plate: top, well });
    }
  }
  indexes.set(root, index);
  return index;
}

export const referred = (root: XmlElement, reference: XmlElement | undefined): XmlElement | undefined =>
  reference && indexOf(root).byId.get(reference.attributes.ID ?? '');

/** Before 2009, many of today's attributes were child elements. */
function propertiesOf(kind: string, ...elements: XmlElement[]): Properties {
  const given = elements.flatMap(({ attributes, children }) => [
    ...children.map(({ name, text }) => [name, text.trim()] as const),
    ...Object.entries(attributes),
  ]);
  return validProperties(kind, Object.fromEntries(given));
}

/** Before 2016, a light source's kind was a child of `LightSource`. */
function deviceOf(element: XmlElement): Device | undefined {
  const inner =
    (element.name === 'LightSource' && element.children.find(({ name }) => LIGHT_SOURCES.includes(name))) || element;
  return DEVICES.includes(inner.name)
    ? { kind: inner.name, properties: propertiesOf(inner.name, element, inner) }
    : undefined;
}

/** The device that an element's `…Settings` or, in older schemas, its `…Ref` points to. */
function deviceUsed(
  root: XmlElement,
  parent: XmlElement,
  role: 'Objective' | 'Detector' | 'LightSource',
): Device | undefined {
  const reference = childOf(parent, `${role}Settings`) ?? childOf(parent, `${role}Ref`);
  const element = referred(root, reference);
  const device = element && deviceOf(element);
  const fits = role === 'LightSource' ? LIGHT_SOURCES.includes(device?.kind ?? '') : device?.kind === role;
  return reference && device && fits ? { ...device, settings: propertiesOf(`${role}Settings`, reference) } : undefined;
}

export function equipmentOf(
  root: XmlElement,
  channel: XmlElement,
): Pick<Channel, 'settings' | 'detector' | 'lightSource'> {
  const settings = validProperties('Channel', channel.attributes);
  return {
    settings: Object.keys(settings).length > 0 ? settings : undefined,
    detector: deviceUsed(root, channel, 'Detector'),
    lightSource: deviceUsed(root, channel, 'LightSource'),
  };
}

/** Where an image comes from, if the XML says anything of that. */
export function acquisitionOf(root: XmlElement, image: XmlElement): Acquisition | undefined {
  /** Without a reference, the only one there is must be meant. */
  const related = (name: string): XmlElement | undefined => {
    const reference = childOf(image, `${name}Ref`);
    const candidates = reference ? [referred(root, reference)] : childrenOf(root, name);
    return candidates.length === 1 ? candidates[0] : undefined;
  };
  const experimenter = related('Experimenter');
  const { plate, well } = (image.attributes.ID !== undefined && indexOf(root).wells.get(image.attributes.ID)) || {};
  const acquisition: Acquisition = {
    name: image.attributes.Name || undefined,
    date: ['AcquisitionDate', 'AcquiredDate', 'CreationDate']
      .map((name) => childOf(image, name)?.text.trim())
      .find(Boolean),
    notes: childOf(image, 'Description')?.text || undefined,
    experimenter: experimenter && propertiesOf('Experimenter', experimenter),
    instrument: related('Instrument')?.children.flatMap((element) => deviceOf(element) ?? []),
    objective: deviceUsed(root, image, 'Objective'),
    plate: plate && propertiesOf('Plate', plate),
    well: well && propertiesOf('Well', well),
  };
  const known = Object.entries(acquisition).filter(([, value]) => value !== undefined);
  return known.length > 0 ? Object.fromEntries(known) : undefined;
}

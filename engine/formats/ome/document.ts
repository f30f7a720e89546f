import { type Acquisition, type Channel, type Description, type Device, planeCount } from '../../data/description.js';
import { escapeXml } from '../../text/xml.js';
import { VERSION } from '../../version.js';
import { OUR_NAMESPACE } from './image.js';
import { DEVICES, LIGHT_SOURCES, validProperties } from './properties.js';

const SCHEMA = 'http://www.openmicroscopy.org/Schemas/OME/2016-06';
/** Beyond this, notes of single planes would make the XML slow to open. */
const MOST_NOTED_PLANES = 200_000;
/** Stands for the pixels. Escaped text cannot hold it. */
const PIXELS = '<>';

type Attributes = Readonly<Record<string, string | number | null | undefined>>;

function element(name: string, attributes: Attributes = {}, ...content: (string | false | undefined)[]): string {
  let start = name;
  for (const [key, value] of Object.entries(attributes))
    if (value !== undefined && value !== null)
      start += ` ${key}="${typeof value === 'string' ? escapeXml(value) : value}"`;
  const inner = content.filter(Boolean).join('');
  return inner ? `<${start}>${inner}</${name}>` : `<${start}/>`;
}

const textElement = (name: string, text: string | undefined): string =>
  text ? element(name, {}, escapeXml(text)) : '';

/** A value with its unit. Some readers assume none where the schema has a default. */
const measured = (name: string, value: number | null | undefined, unit: string): Attributes =>
  value === null || value === undefined ? {} : { [name]: value, [`${name}Unit`]: unit };

/** The devices that an image mentions, each with an ID. */
class Instrument {
  readonly #devices: { device: Device; key: string; id: string }[] = [];

  constructor(listed: readonly Device[] = []) {
    for (const device of listed) this.#add(device);
  }

  settings(name: string, device: Device | undefined): string {
    if (!device) return '';
    const key = JSON.stringify([device.kind, device.properties]);
    const id = this.#devices.find((known) => known.key === key)?.id ?? this.#add(device);
    return element(name, { ID: id, ...validProperties(name, device.settings ?? {}) });
  }

  /** Once every device has been mentioned. Empty if there are none. */
  toXml(): string {
    const parts = DEVICES.flatMap((kind) =>
      this.#devices
        .filter(({ device }) => device.kind === kind)
        .slice(0, kind === 'Microscope' ? 1 : Infinity)
        .map(({ device, id }) =>
          element(kind, { ID: kind === 'Microscope' ? null : id, ...validProperties(kind, device.properties) }),
        ),
    );
    return parts.length > 0 ? element('Instrument', { ID: 'Instrument:0' }, ...parts) : '';
  }

  #add(device: Device): string {
    const id = `${LIGHT_SOURCES.includes(device.kind) ? 'LightSource' : device.kind}:0:${this.#devices.length}`;
    this.#devices.push({ device, key: JSON.stringify([device.kind, device.properties]), id });
    return id;
  }
}

const channelXml = (channel: Channel, c: number, instrument: Instrument): string =>
  element(
    'Channel',
    {
      ID: `Channel:0:${c}`,
      Name: channel.name,
      SamplesPerPixel: 1,
      Fluor: channel.fluor,
      ...measured('ExcitationWavelength', channel.excitation, 'nm'),
      ...measured('EmissionWavelength', channel.emission, 'nm'),
      ...validProperties('Channel', channel.settings ?? {}),
    },
    instrument.settings('LightSourceSettings', channel.lightSource),
    instrument.settings('DetectorSettings', channel.detector),
  );

/** Every plane if times or exposures are known; otherwise only the first, for the position. */
function planesXml({ shape, channels, position, pixelSize, zDirection }: Description): string {
  const times = channels.map(({ times: all }) =>
    all?.length === shape.t && all.every((row) => row.length === shape.z && row.every(Number.isFinite))
      ? all
      : undefined,
  );
  const isNoted = times.some(Boolean) || channels.some(({ exposure }) => exposure !== undefined);
  const isPlaced = Object.values(position).some((value) => value !== null);
  const count = isNoted && planeCount(shape) <= MOST_NOTED_PLANES ? planeCount(shape) : Number(isPlaced);
  let xml = '';
  for (let index = 0; index < count; index++) {
    const [t, c, z] = [Math.floor(index / shape.z / shape.c), Math.floor(index / shape.z) % shape.c, index % shape.z];
    const depth = z === 0 ? 0 : pixelSize.z && zDirection * z * pixelSize.z;
    xml += element('Plane', {
      TheZ: z,
      TheT: t,
      TheC: c,
      ...measured('DeltaT', times[c]?.[t][z], 's'),
      ...measured('ExposureTime', channels[c].exposure, 's'),
      ...measured('PositionX', position.x, 'µm'),
      ...measured('PositionY', position.y, 'µm'),
      ...measured('PositionZ', position.z === null || depth === null ? null : position.z + depth, 'µm'),
    });
  }
  return xml;
}

function plateXml({ plate, well }: Acquisition): string {
  const place = validProperties('Well', well ?? {});
  if (!plate || !place.Row || !place.Column) return '';
  const sample = element('WellSample', { ID: 'WellSample:0', Index: 0 }, element('ImageRef', { ID: 'Image:0' }));
  return element(
    'Plate',
    { ID: 'Plate:0', ...validProperties('Plate', plate) },
    element('Well', { ID: 'Well:0', ...place }, sample),
  );
}

function annotationsXml(
  { metadata, kind, zDirection, timeStep, shape, channels }: Description,
  provenance?: string,
): string[] {
  const pairs = Object.entries(metadata).map(([key, value]) => element('M', { K: key }, escapeXml(value)));
  const isUneven = timeStep === null && shape.t > 1 && channels[0].times !== undefined;
  const remarks = [kind !== 'intensity' && kind, zDirection < 0 && 'falling z', isUneven && 'no time step'].filter(
    (remark) => remark !== false,
  );
  const comments = remarks.map((remark, index) =>
    element('CommentAnnotation', { ID: `Annotation:${index}`, Namespace: OUR_NAMESPACE }, textElement('Value', remark)),
  );
  if (provenance) {
    const attributes = { ID: `Annotation:${comments.length}`, Namespace: `${OUR_NAMESPACE}.provenance` };
    comments.push(element('CommentAnnotation', attributes, element('Value', {}, provenance)));
  }
  if (pairs.length === 0) return comments;
  return [
    ...comments,
    element('MapAnnotation', { ID: `Annotation:${comments.length}` }, element('Value', {}, pairs.join(''))),
  ];
}

function isDateTime(text: string): boolean {
  const [, day] =
    /^([1-9]\d{3}-\d\d-\d\d)T([01]\d|2[0-3])(:[0-5]\d){2}(\.\d+)?(Z|[+-](0\d|1[0-3]):[0-5]\d)?$/.exec(text) ?? [];
  return day !== undefined && new Date(day).toJSON()?.startsWith(day) === true;
}

/** OME-XML of the 2016-06 schema, in the order XYZCT: the text before the `TiffData` or `BinData`, and that after. */
export function omeDocument(description: Description, provenance?: string): [before: string, after: string] {
  const { shape, dtype, pixelSize, timeStep, channels, acquisition = {} } = description;
  const { name, date, notes, experimenter, objective } = acquisition;
  const instrument = new Instrument(acquisition.instrument);
  const objectiveSettings = instrument.settings('ObjectiveSettings', objective);
  const pixels = element(
    'Pixels',
    {
      ID: 'Pixels:0',
      DimensionOrder: 'XYZCT',
      Type: dtype === 'float32' ? 'float' : dtype === 'float64' ? 'double' : dtype,
      BigEndian: 'false',
      SizeX: shape.x,
      SizeY: shape.y,
      SizeZ: shape.z,
      SizeC: shape.c,
      SizeT: shape.t,
      ...measured('PhysicalSizeX', pixelSize.x, 'µm'),
      ...measured('PhysicalSizeY', pixelSize.y, 'µm'),
      ...measured('PhysicalSizeZ', pixelSize.z, 'µm'),
      ...measured('TimeIncrement', timeStep, 's'),
    },
    channels.map((channel, c) => channelXml(channel, c, instrument)).join(''),
    PIXELS,
    planesXml(description),
  );
  const [devices, annotations] = [instrument.toXml(), annotationsXml(description, provenance)];
  const root = element(
    'OME',
    {
      xmlns: SCHEMA,
      'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance',
      'xsi:schemaLocation': `${SCHEMA} ${SCHEMA}/ome.xsd`,
      Creator: `scopeflow ${VERSION}`,
    },
    plateXml(acquisition),
    experimenter && element('Experimenter', { ID: 'Experimenter:0', ...validProperties('Experimenter', experimenter) }),
    devices,
    element(
      'Image',
      { ID: 'Image:0', Name: name },
      isDateTime(date ?? '') && textElement('AcquisitionDate', date),
      experimenter && element('ExperimenterRef', { ID: 'Experimenter:0' }),
      textElement('Description', notes),
      devices && element('InstrumentRef', { ID: 'Instrument:0' }),
      objectiveSettings,
      pixels,
      ...annotations.map((_, index) => element('AnnotationRef', { ID: `Annotation:${index}` })),
    ),
    annotations.length > 0 && element('StructuredAnnotations', {}, ...annotations),
  );
  // Tools tell OME-TIFF by a description that ends in the root's closing tag, so no line end follows it.
  return `<?xml version="1.0" encoding="UTF-8"?>${root}`.split(PIXELS) as [string, string];
}

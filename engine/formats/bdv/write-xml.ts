import { indices } from '../../compute/concurrency.js';
import type { Description } from '../../data/description.js';
import { escapeXml } from '../../text/xml.js';
import { ACQUIRED } from './spim-data.js';
import { ATTRIBUTES, type Views, type ViewSetup } from './views.js';

type Lines = string[];

const leaf = (name: string, text: string | number, attributes = ''): Lines => [
  `<${name}${attributes}>${escapeXml(String(text))}</${name}>`,
];

const branch = (name: string, children: Lines[], attributes = ''): Lines => [
  `<${name}${attributes}>`,
  ...children.flat().map((line) => `  ${line}`),
  `</${name}>`,
];

function setupLines({ name, description: { shape, pixelSize }, attributes }: ViewSetup, id: number): Lines {
  const sizes = [pixelSize.x, pixelSize.y, pixelSize.z];
  const isCalibrated = sizes.some((size) => size !== null);
  return branch('ViewSetup', [
    leaf('id', id),
    leaf('name', name),
    leaf('size', `${shape.x} ${shape.y} ${shape.z}`),
    branch('voxelSize', [
      leaf('unit', isCalibrated ? 'um' : 'pixel'),
      leaf('size', sizes.map((size) => size ?? Number(!isCalibrated)).join(' ')),
    ]),
    branch(
      'attributes',
      ATTRIBUTES.map((attribute) => leaf(attribute, attributes[attribute])),
    ),
  ]);
}

/** The unit of the common space is the pixel size in x. */
function transformLines({ pixelSize, position, zDirection }: Description): Lines[] {
  const inUnits = (length: number | null, unknown: number): number =>
    length === null || pixelSize.x === null ? unknown : length / pixelSize.x;
  const [x, y, z] = [position.x, position.y, position.z].map((length) => inUnits(length, 0));
  const [height, depth] = [inUnits(pixelSize.y, 1), zDirection * inUnits(pixelSize.z, 1)];
  const transform = (name: string, affine: number[]): Lines =>
    branch('ViewTransform', [leaf('Name', name), leaf('affine', affine.join(' '))], ' type="affine"');
  return [
    transform('Translation', [1, 0, 0, x, 0, 1, 0, y, 0, 0, 1, z]),
    transform('calibration', [1, 0, 0, 0, 0, height, 0, 0, 0, 0, depth, 0]),
  ];
}

export function spimDataXml(
  { setups, names, times, stacks }: Views,
  hdf5: string,
  { isAcquired = false, provenance = '' } = {},
): string {
  const present = indices(times).map(() => new Map<number, Description>());
  for (const { image, time, ids } of stacks) {
    for (const t of indices(image.description.shape.t))
      for (const id of ids) present[time + t].set(id, image.description);
  }
  const views = present.flatMap((own, time) =>
    setups.map((setup, id) => ({
      attributes: ` timepoint="${time}" setup="${id}"`,
      isMissing: !own.has(id),
      description: own.get(id) ?? setup.description,
    })),
  );
  const attributeLines = ATTRIBUTES.map((attribute) => {
    const element = attribute[0].toUpperCase() + attribute.slice(1);
    const values = names[attribute].map((name, id) => branch(element, [leaf('id', id), leaf('name', name)]));
    return branch('Attributes', values, ` name="${attribute}"`);
  });
  const sequence = branch('SequenceDescription', [
    branch('ImageLoader', [leaf('hdf5', hdf5, ' type="relative"')], ' format="bdv.hdf5"'),
    branch('ViewSetups', [...setups.map(setupLines), ...attributeLines]),
    branch('Timepoints', [leaf('first', 0), leaf('last', times - 1)], ' type="range"'),
    branch(
      'MissingViews',
      views.filter(({ isMissing }) => isMissing).map(({ attributes }) => [`<MissingView${attributes} />`]),
    ),
  ]);
  const registrations = branch(
    'ViewRegistrations',
    views.map(({ attributes, description }) => branch('ViewRegistration', transformLines(description), attributes)),
  );
  const root = branch(
    'SpimData',
    [
      leaf('BasePath', '.', ' type="relative"'),
      provenance ? [`<Scopeflow>${provenance}</Scopeflow>`] : [],
      sequence,
      registrations,
      isAcquired ? [`<${ACQUIRED} />`] : [],
    ],
    ' version="0.2"',
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root.join('\n')}\n`;
}

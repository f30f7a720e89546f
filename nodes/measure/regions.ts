import { allBlocks, type Block } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { bytesOf } from '../../engine/data/dtype.js';
import type { Image, Plane } from '../../engine/data/image.js';
import type { Table } from '../../engine/data/table.js';
import { objectsOf, packedOffsets } from '../../engine/math/runs.js';
import { defineNode } from '../../engine/node/define.js';
import { choice } from '../../engine/node/params.js';
import { withType } from '../../engine/pixels/map-pixels.js';
import { BYTES_PER_RUN, readRuns, readUnderRuns, type RunsArgs } from '../../engine/pixels/map-runs.js';
import { extentPer, mapParts, type Per } from '../../engine/pixels/parts.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';
import { channelSuffixes, formOf, intensityMeasures, scaleOf, shapeMeasures } from './region-columns.js';
import { measurable, Photometer } from './region-intensity.js';
import { Outliner } from './region-outline.js';
import type { Triple } from '../../engine/math/spread.js';

/** Gives the rows of one plane or volume, one after the other. */
const measureObjects = defineKernel(
  import.meta.url,
  'measureObjects',
  ({
    runs,
    extent,
    channels,
    part,
    scale,
  }: RunsArgs<{ channels: Block[]; part: Plane; scale: Triple | undefined }>) => {
    const objects = objectsOf(runs);
    const shape = shapeMeasures(extent, scale).map(([, , value]) => value);
    const light = intensityMeasures(extent);
    using outliner = new Outliner(runs, extent.height);
    const forms = Array.from(objects.labels, (_, object) =>
      formOf(runs, objects.runsOf(object), extent, scale, outliner),
    );
    const largest = channels.length > 0 ? forms.reduce((most, { size }) => Math.max(most, size), 0) : 0;
    using photometer = new Photometer(runs, extent.height, largest);
    const cells = new Float64Array(objects.labels.length * (3 + shape.length + channels.length * light.length));
    for (let object = 0, cell = 0; object < objects.labels.length; object++) {
      cells[cell++] = part.t;
      cells[cell++] = part.c;
      cells[cell++] = objects.labels[object];
      for (const value of shape) cells[cell++] = value(forms[object], part.z);
      for (const samples of channels) {
        const intensity = photometer.measure(samples, objects.runsOf(object));
        for (const name of light) cells[cell++] = intensity[name];
      }
    }
    return cells;
  },
);

function tableOf(headers: readonly { name: string; unit?: string }[], parts: readonly Float64Array[]): Table {
  const count = parts.reduce((sum, cells) => sum + cells.length, 0) / headers.length;
  const valuesOf = (column: number): Float64Array => {
    const values = new Float64Array(count);
    let row = 0;
    for (const cells of parts) for (let i = column; i < cells.length; i += headers.length) values[row++] = cells[i];
    return values;
  };
  return { columns: headers.map((header, column) => ({ ...header, values: valuesOf(column) })) };
}

async function measure(labels: Image, image: Image | undefined, per: Per, outer: Work): Promise<Table> {
  const extent = extentPer(labels.description.shape, per);
  const scale = scaleOf(labels.description.pixelSize, extent);
  const suffixes = image ? channelSuffixes(image.description) : [];
  // Each channel's samples, and those of one object in float64: at worst it is the only one.
  const bytesPerPixel = image ? suffixes.length * bytesOf(image.description.dtype) + 8 : 0;
  const parts = await mapParts(labels.description, per, outer, async (part, work) => {
    using runs = await readRuns(labels, part, per, work);
    if (runs.height === 0) return new Float64Array();
    const offsets = packedOffsets(runs);
    const bytes = runs.height * BYTES_PER_RUN + offsets[runs.height] * bytesPerPixel;
    using _room = await work.reserve(bytes, "holding the objects' pixels", 'measure fewer channels, or crop the image');
    using channels = await allBlocks(
      indices(suffixes.length).map((c) => readUnderRuns(image as Image, { runs, offsets }, { ...part, c }, per, work)),
    );
    return await work.compute(measureObjects, { runs, extent, channels: [...channels], part, scale });
  });
  const headers = [
    ...['t', 'c', 'label'].map((name) => ({ name })),
    ...shapeMeasures(extent, scale).map(([name, unit]) => ({ name, unit })),
    ...suffixes.flatMap((suffix) =>
      intensityMeasures(extent).map((name) => ({
        name: name + suffix,
        unit: name.endsWith('_weighted') ? 'px' : undefined,
      })),
    ),
  ];
  return tableOf(
    headers,
    parts.map(({ result }) => result),
  );
}

export const regions = defineNode({
  type: 'measure.regions',
  summary: 'Measures the size, shape, place and brightness of each labelled object.',
  help: `Gives a row for each label that is present, ordered by \`t\`, \`c\` (the labels' channel), \`z\` (for
\`per: plane\`) and \`label\`; with no object, the columns and no row. A label in several pieces is one object. With N
pixels, and λ₁ ≥ λ₂ ≥ λ₃ the eigenvalues of the covariance of their coordinates:

| Column | In a plane | In a volume |
| --- | --- | --- |
| \`area\`, or \`volume\` | N | N |
| \`z\`, \`y\`, \`x\` | The plane; the centroid | The centroid |
| \`y_min\`, \`y_max\`, \`x_min\`, \`x_max\` | Both ends included; scikit-image's far end is one more | Also \`z_min\`, \`z_max\` |
| \`touches_border\` | 1 if it reaches an outermost row or column | Or plane |
| \`diameter\` | √(4N/π) | ∛(6N/π) |
| \`major_axis\`, \`minor_axis\` | 4√λ₁, 4√λ₂ | √(20λ), with \`middle_axis\` |
| \`eccentricity\` | √(1 − λ₂/λ₁); 0 for one pixel | |
| \`orientation\` | Of the major axis, from 0° along +x to 90° towards the top; 0 if λ₁ = λ₂. It is scikit-image's angle + 90°, save on exact diagonals, where its version 0.19 has the wrong sign | |
| \`perimeter\` | Crofton's, in four directions: scikit-image's \`perimeter_crofton\`, which is right for a disc where its \`perimeter\` is not | |
| \`circularity\` | 4πN/perimeter², which can pass 1 for small objects | |
| \`solidity\` | N over the pixels in the convex hull, as in scikit-image | |

Calibrated labels also give \`area_um2\` or \`volume_um3\`, the centroid, \`diameter\` and axes with \`_um\`, and
\`perimeter_um\` (NaN unless pixels are square). These allow for uneven voxels; the columns in pixels do not.

An \`image\` adds \`mean\`, \`std\` (divided by n), \`min\`, \`max\`, \`median\` and \`sum\` of the pixels that are not NaN,
and the centroid weighted by them: \`y_weighted\`, \`x_weighted\` and, in a volume, \`z_weighted\`. With several channels
each comes once a channel, as in \`mean_dapi\` or \`mean_alexa_488\`; \`_c0\`, \`_c1\`, … stand for missing or clashing
names. Labels with one time point serve every frame of the image, and with \`per: plane\` one plane serves every plane.
Only the objects' pixels are held in memory, so the volume may be larger than the budget.`,
  inputs: { labels: 'labels', image: { type: 'image', optional: true, help: 'The brightness to measure' } },
  outputs: { table: 'table' },
  params: {
    per: choice(['volume', 'plane'], {
      default: 'volume',
      help: 'Whether objects reach across Z, or each plane is measured on its own',
    }),
  },
  run({ labels, image }, { per }, work) {
    if (!image) return { table: () => measure(labels, image, per, work) };
    const [own, other] = [labels.description.shape, image.description.shape];
    const shape = { ...own, t: own.t === 1 ? other.t : own.t, z: own.z === 1 && per === 'plane' ? other.z : own.z };
    const fitted = repeatedTo({ ...shape, c: other.c }, withType(image, measurable(image.description.dtype)), 'image');
    return { table: () => measure(repeatedTo(shape, labels, 'labels'), fitted, per, work) };
  },
});

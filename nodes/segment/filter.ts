import { defineKernel } from '../../engine/compute/kernel.js';
import type { Plane } from '../../engine/data/image.js';
import { findColumn, numbersOf, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { boundsOf, objectsOf, RUN, touchesBorder, VALUE } from '../../engine/math/runs.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, integer, number } from '../../engine/node/params.js';
import { mapRuns, type RunsArgs } from '../../engine/pixels/map-runs.js';
import type { Per } from '../../engine/pixels/parts.js';
import { OBJECTS, objectsFrom, per } from './terms.js';

interface Criteria {
  readonly minSize: number;
  readonly maxSize: number | undefined;
  readonly border: number;
  readonly borderZ: number;
  readonly renumber: boolean;
  readonly listed: ReadonlySet<number> | undefined;
}

const selectRuns = defineKernel(import.meta.url, 'selectRuns', (args: RunsArgs<Criteria>) => {
  const { runs, extent, minSize, maxSize = Infinity, border, borderZ, renumber, listed } = args;
  const objects = objectsOf(runs);
  let count = 0;
  objects.labels.forEach((label, object) => {
    const own = objects.runsOf(object);
    const bounds = boundsOf(runs, own, extent.height);
    const fits = bounds.size >= minSize && bounds.size <= maxSize && !touchesBorder(bounds, extent, border, borderZ);
    const stays = fits && (listed?.has(label) ?? true);
    if (stays) count++;
    for (const run of own) runs.data[run * RUN + VALUE] = stays ? (renumber ? count : label) : 0;
  });
  return { count };
});

/** The labels that a table lists for each plane or volume. */
function listedIn(table: Table, per: Per): (part: Plane) => Set<number> {
  const axes = (['t', 'c', 'z'] as const).filter(
    (axis) => findColumn(table, axis) && (axis !== 'z' || per === 'plane'),
  );
  const places = axes.map((axis) => numbersOf(table, axis));
  const lists = new Map<string, Set<number>>();
  numbersOf(table, 'label').forEach((label, row) => {
    const key = places.map((values) => values[row]).join();
    lists.set(key, (lists.get(key) ?? new Set<number>()).add(label));
  });
  return (part) => lists.get(axes.map((axis) => part[axis]).join()) ?? new Set();
}

export const filter = defineNode({
  type: 'segment.filter',
  summary: 'Removes objects by size, by their place at the border, or by any measurement.',
  help: `An object goes if its number of pixels is out of range, or if one of them lies in the outermost \`border\` rows
or columns or \`borderZ\` planes; an axis of length 1 has no border. With a \`table\`, only the objects in its \`label\`
column stay, matched on \`t\`, \`c\` and, for \`per: plane\`, \`z\` where it has these. So \`measure.regions\`,
\`table.filter\` and this node select by any measurement.`,
  inputs: { labels: 'labels', table: { type: 'table', optional: true, help: 'The objects to keep' } },
  outputs: OBJECTS,
  params: {
    minSize: number({ default: 0, minimum: 0, help: 'The fewest pixels or voxels that an object may have' }),
    maxSize: number({ minimum: 0, help: 'The most it may have; by default there is no limit' }),
    border: integer({ default: 0, minimum: 0, unit: 'px', help: 'Objects this near a side go; 1 removes cut ones' }),
    borderZ: integer({ default: 0, minimum: 0, unit: 'planes', help: 'Likewise for the top and the bottom' }),
    renumber: boolean({ default: true, help: 'Number those left from 1, in the order of their old numbers' }),
    per,
  },
  check({ minSize, maxSize = Infinity }) {
    if (minSize <= maxSize) return;
    throw new ScopeflowError(`minSize (${minSize}) is above maxSize (${maxSize}), so no object could stay; swap them`);
  },
  run({ labels, table }, { per, ...criteria }, work) {
    const listed = table && listedIn(table, per);
    return objectsFrom(
      mapRuns(labels, per, selectRuns, (part) => ({ ...criteria, listed: listed?.(part) })),
      work,
    );
  },
});

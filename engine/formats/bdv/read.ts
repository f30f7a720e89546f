import { defineKernel } from '../../compute/kernel.js';
import { UNKNOWN } from '../../data/description.js';
import { DTYPES } from '../../data/dtype.js';
import { ScopeflowError } from '../../errors.js';
import type { StoredArray } from '../arrays/array.js';
import { arrayLevel } from '../arrays/array-level.js';
import { encodingOf } from '../arrays/samples.js';
import type { ImageFile, Level } from '../format.js';
import { ask, datasetArray } from '../hdf5/dataset.js';
import { inSession, type Place } from '../hdf5/library.js';
import { attributeOf, type Dataset, datasetAt, locate, namesIn, valuesOf } from '../hdf5/objects.js';
import { checkShape, corrupt } from '../refusals.js';
import { type Setup, setupGroup, type SpimData, viewGroup } from './spim-data.js';

/** What the HDF5 file says of a setup. */
interface Stored {
  /** x, y and z of each level in turn. */
  readonly factors: readonly number[];
  readonly dataType?: string;
}

const SLOW = { slow: true };

const listBdvGroups = defineKernel(
  import.meta.url,
  'listBdvGroups',
  ({ place }: { place: Place }) =>
    inSession(place, (session) => {
      const names = namesIn(session, { place, path: '/' });
      const first = names.find((name) => /^s\d{2,9}$/.test(name));
      return first && locate(session, { place, path: `${first}/resolutions` }) ? names : [];
    }),
  SLOW,
);

const readBdvSetups = defineKernel(
  import.meta.url,
  'readBdvSetups',
  ({ place, ids }: { place: Place; ids: number[] }) =>
    inSession(place, (session) =>
      ids.map((id): Stored => {
        const [group, levels] = ['', '/resolutions'].map((path) =>
          locate(session, { place, path: setupGroup(id) + path }),
        );
        const dataType = group && attributeOf(session, group, 'dataType');
        return { factors: levels ? valuesOf(session, levels) : [], dataType: dataType?.toString() };
      }),
    ),
  SLOW,
);

const findBdvViews = defineKernel(
  import.meta.url,
  'findBdvViews',
  ({ place, paths }: { place: Place; paths: string[] }) =>
    inSession(place, (session) =>
      paths.map((path): Dataset | string => {
        try {
          const location = locate(session, { place, path });
          return location ? datasetAt(session, location) : `the view ${path} is missing`;
        } catch (error) {
          if (error instanceof ScopeflowError && error.reason.includes('is missing')) return error.reason.split(';')[0];
          throw error;
        }
      }),
    ),
  SLOW,
);

/** What can be told from the groups alone, if they are BigDataViewer's. mesoSPIM writes the XML last. */
export async function setupsWithoutXml(place: Place): Promise<SpimData | undefined> {
  const names = await ask(listBdvGroups, { place });
  const numbered = (pattern: RegExp): number[] =>
    names.flatMap((name) => (pattern.test(name) ? Number(name.slice(1)) : [])).sort((a, b) => a - b);
  const [ids, times] = [numbered(/^s\d{2,9}$/), numbered(/^t\d{5,9}$/)];
  if (times.length === 0) return undefined;
  return { setups: ids.map((id) => ({ id, stack: String(id) })), times, missing: new Set() };
}

/** The setups of each series, in the order of their channels. */
function stacksOf(setups: readonly Setup[]): Setup[][] {
  const stacks = new Map<string, Setup[]>();
  for (const setup of setups.toSorted((a, b) => a.id - b.id)) {
    const isRepeat = stacks.get(setup.stack)?.some(({ channel }) => channel?.id === setup.channel?.id);
    const key = isRepeat ? `${setup.stack}#${setup.id}` : setup.stack;
    stacks.set(key, [...(stacks.get(key) ?? []), setup]);
  }
  return [...stacks.values()].map((stack) => stack.sort((a, b) => (a.channel?.id ?? 0) - (b.channel?.id ?? 0)));
}

/** Java has no unsigned numbers, so the bits are stored as signed ones. */
function viewArray(view: Dataset, { dataType }: Stored): StoredArray {
  const named = DTYPES.find((dtype) => dtype === (dataType ?? 'uint16'));
  const [stored, meant] = [view.encoding, named && encodingOf(named)];
  return datasetArray(
    stored?.kind === 'int' && meant?.kind === 'uint' && stored.bits === meant.bits
      ? { ...view, encoding: meant }
      : view,
  );
}

async function levelOf(place: Place, data: SpimData, stack: Setup[], stored: Stored[], level: number): Promise<Level> {
  checkShape({ t: data.times.length, c: stack.length });
  const groups = data.times.flatMap((time) => stack.map(({ id }) => viewGroup(time, id)));
  const found = await ask(findBdvViews, { place, paths: groups.map((group) => `${group}/${level}/cells`) });
  const views = found.map((view, index) => {
    if (data.missing.has(groups[index])) return `the view ${groups[index]} is missing, as its XML says`;
    return typeof view === 'string' ? view : viewArray(view, stored[index % stack.length]);
  });
  const [first, cause] = [
    views.find((view) => typeof view !== 'string'),
    views.find((view) => typeof view === 'string'),
  ];
  if (!first) throw new ScopeflowError(`${cause}, like all of its series; choose another series, or get a whole copy`);
  const formOf = ({ dtype, lengths }: StoredArray): string => `${lengths.join(' × ')} of ${dtype}`;
  const odd = views.findIndex((view) => typeof view !== 'string' && formOf(view) !== formOf(first));
  if (odd >= 0) throw corrupt(`the view ${groups[odd]} is not ${formOf(first)}, as the first of its series is`);
  if (first.lengths.length !== 3) throw corrupt(`its views have ${first.lengths.length} dimensions`);
  const array: StoredArray = {
    lengths: [data.times.length, stack.length, ...first.lengths],
    dtype: first.dtype,
    chunks: first.chunks && [1, 1, ...first.chunks],
    read: ({ starts: [t, c, ...starts], counts }, work) =>
      (views[t * stack.length + c] as StoredArray).read({ starts, counts: counts.slice(2) }, work),
  };
  const [{ pixelSize = UNKNOWN, position = UNKNOWN, zDirection = 1 }] = stack;
  const [x, y, z] = [pixelSize.x, pixelSize.y, pixelSize.z].map((size, axis) =>
    size === null ? null : size * (stored[0].factors[3 * level + axis] || 1),
  );
  const channels = stack.map(({ channel }) => (channel?.name ? { name: channel.name } : {}));
  const { image } = arrayLevel(array, ['t', 'c', 'z', 'y', 'x'], {
    pixelSize: { x, y, z },
    position,
    zDirection,
    channels,
  });
  if (cause === undefined) return { image };
  return { image, gaps: { cause, isWhole: ({ t, c }) => typeof views[t * stack.length + c] !== 'string' } };
}

interface Part {
  readonly stack: Setup[];
  readonly times: readonly number[];
}

/**
 * An acquisition that was stopped lacks views, and its last may be short. Views that do not fit the rest of their series
 * make one of their own, so that all that was taken opens and nothing is filled in.
 */
async function wholeParts(place: Place, { setups, times, missing }: SpimData): Promise<Part[]> {
  const views = stacksOf(setups)
    .flatMap((stack, series) => stack.flatMap((setup) => times.map((time) => ({ series, setup, time }))))
    .filter(({ setup, time }) => !missing.has(viewGroup(time, setup.id)));
  const paths = views.map(({ setup, time }) => `${viewGroup(time, setup.id)}/0/cells`);
  const found = await ask(findBdvViews, { place, paths });
  const runs = new Map<string, { form: string; setup: Setup; times: number[] }>();
  for (const [index, { series, setup, time }] of views.entries()) {
    const view = found[index];
    const form = `${series}:${typeof view === 'string' ? '' : view.lengths.join()}`;
    if (!runs.get(`${form}:${setup.id}`)?.times.push(time))
      runs.set(`${form}:${setup.id}`, { form, setup, times: [time] });
  }
  const parts = new Map<string, Part>();
  for (const run of runs.values()) {
    const key = `${run.form}:${run.times.join()}`;
    if (!parts.get(key)?.stack.push(run.setup)) parts.set(key, { stack: [run.setup], times: run.times });
  }
  return [...parts.values()];
}

export async function openBdv(place: Place, data: SpimData): Promise<ImageFile> {
  const ids = data.setups.map(({ id }) => id);
  const byId = new Map((await ask(readBdvSetups, { place, ids })).map((stored, index) => [ids[index], stored]));
  const parts = data.isAcquired
    ? await wholeParts(place, data)
    : stacksOf(data.setups).map((stack) => ({ stack, times: data.times }));
  const series = parts.map(({ stack, times }, _, all) => {
    const stored = stack.map(({ id }) => byId.get(id) as Stored);
    const counts = stored.map(({ factors }) => Math.floor(factors.length / 3)).filter(Boolean);
    return {
      name: all.length > 1 ? stack[0].name || setupGroup(stack[0].id) : undefined,
      levels: counts.length > 0 ? Math.min(...counts) : 1,
      level: (level: number) => levelOf(place, { ...data, times }, stack, stored, level),
    };
  });
  return { format: 'bdv', series };
}

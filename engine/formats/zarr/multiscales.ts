import { AXES, type Axis, type Channel } from '../../data/description.js';
import { ScopeflowError } from '../../errors.js';
import { quote } from '../../text/suggest.js';
import { arrayLevel, bareLevel, defaultAxes, type Known } from '../arrays/array-level.js';
import type { Level, Series } from '../format.js';
import { checkShape, corrupt, unsupported } from '../refusals.js';
import { positive, toMicrometres, toSeconds } from '../units.js';
import { zarrArray } from './array.js';
import { extrasOf } from './extras.js';
import { type Json, listIn, nodeIn, numberOf, objectOf, objectsIn, omeOf, textOf, type ZarrNode } from './store.js';

const letterOf = (name: unknown): Axis | undefined => AXES.find((axis) => axis === textOf(name)?.toLowerCase());

/** By name, else by type. An axis of another type takes a place that is left. */
function axesOf(listed: readonly Json[]): Axis[] {
  const axes = listed.map(({ name }) => letterOf(name));
  const take = (index: number, choices: Axis[]): void =>
    void (axes[index] ??= choices.find((axis) => !axes.includes(axis)));
  for (const [index, { type }] of [...listed.entries()].reverse())
    take(index, type === 'space' ? ['x', 'y', 'z'] : type === 'time' ? ['t'] : type === 'channel' ? ['c'] : []);
  for (const index of listed.keys()) take(index, ['c', 't', 'z']);
  if (new Set(axes.filter(Boolean)).size === listed.length) return axes as Axis[];
  throw unsupported('axes that do not fit TCZYX', 'name the array with dataset, and its axes with axes');
}

/** What the transformations, one after another, do along one axis. */
function placementOf(transformations: readonly Json[], axis: number): { step: number; start: number } {
  let [step, start] = [NaN, NaN];
  for (const { type, scale, translation } of transformations) {
    const value = numberOf(listIn(type === 'scale' ? scale : translation)[axis]) ?? NaN;
    if (type === 'scale') [step, start] = [(Number.isNaN(step) ? 1 : step) * value, start * value];
    if (type === 'translation') start = (start || 0) + value;
  }
  return { step, start };
}

function calibrationOf(listed: readonly Json[], axes: readonly Axis[], transformations: readonly Json[]): Known {
  const along = (axis: Axis, what: 'step' | 'start'): number | null => {
    const index = axes.indexOf(axis);
    const convert = axis === 't' ? toSeconds : toMicrometres;
    return convert(placementOf(transformations, index)[what], textOf(listed[index]?.unit) ?? '');
  };
  return {
    pixelSize: { x: positive(along('x', 'step')), y: positive(along('y', 'step')), z: positive(along('z', 'step')) },
    timeStep: positive(along('t', 'step')),
    position: { x: along('x', 'start'), y: along('y', 'start'), z: along('z', 'start') },
  };
}

function channelsOf(omero: Json, count: number): Channel[] {
  checkShape({ c: count });
  const listed = objectsIn(omero.channels);
  return Array.from({ length: count }, (_, c) => (textOf(listed[c]?.label) ? { name: textOf(listed[c].label) } : {}));
}

function levelOf(group: ZarrNode, multiscale: Json, dataset: Json, more: Known): Level {
  const path = textOf(dataset.path);
  if (path === undefined) throw corrupt('one of its levels has no path');
  const node = nodeIn(group, path);
  if (!node?.array)
    throw new ScopeflowError(`its level ${quote(path)} is missing; get a whole copy, or read another level`);
  const array = zarrArray(node.array, node.folder);
  const listed = listIn(multiscale.axes).map((axis) => (typeof axis === 'string' ? { name: axis } : objectOf(axis)));
  const axes = listed.length > 0 ? axesOf(listed) : defaultAxes(array.lengths.length);
  if (axes.length !== array.lengths.length)
    throw corrupt(`it names ${axes.length} axes, but its level ${quote(path)} has ${array.lengths.length}`);
  const transformations = [dataset, multiscale].flatMap((each) => objectsIn(each.coordinateTransformations));
  const ome = omeOf(group);
  const known: Known = {
    ...more,
    ...calibrationOf(listed, axes, transformations),
    channels: channelsOf(objectOf(ome.omero), array.lengths[axes.indexOf('c')] ?? 1),
    kind: ome['image-label'] && array.dtype === 'uint32' ? 'labels' : 'intensity',
  };
  return arrayLevel(array, axes, extrasOf(group.attributes.scopeflow, known, array.dtype));
}

/** The image that a group holds, if it does. */
export function multiscaleSeries(group: ZarrNode, more: Known = {}): Series | undefined {
  const multiscale = objectsIn(omeOf(group).multiscales).at(0);
  if (!multiscale) return undefined;
  const datasets = objectsIn(multiscale.datasets);
  if (datasets.length === 0) throw corrupt('its multiscales list no datasets');
  return {
    name: textOf(multiscale.name),
    levels: datasets.length,
    level: (index) => levelOf(group, multiscale, datasets[index], more),
  };
}

/** An array on its own. Zarr 3 may name its dimensions. */
export function arraySeries(array: Json, folder: string): Series {
  const level = (): Level => {
    const stored = zarrArray(array, folder);
    const axes = listIn(array.dimension_names).flatMap((name) => letterOf(name) ?? []);
    const isNamed = axes.length > 0 && axes.length === stored.lengths.length && new Set(axes).size === axes.length;
    return isNamed ? { ...arrayLevel(stored, axes), bare: { array: stored, known: {} } } : bareLevel(stored);
  };
  return { levels: 1, level };
}

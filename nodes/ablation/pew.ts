/** The files that pew and pewlib save. */
import { indices } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import { ScopeflowError } from '../../engine/errors.js';
import { BufferSource, FileSource } from '../../engine/formats/bytes/source.js';
import { Records } from '../../engine/formats/npy-records.js';
import { npzMembers } from '../../engine/formats/npz.js';
import { corrupt, unsupported } from '../../engine/formats/refusals.js';
import { quote } from '../../engine/text/suggest.js';
import { type Calibration, type Line, lineHolding, type Scan, type Settings } from './scan.js';

function pairsIn(member: Records | undefined): Record<string, string> {
  const cells = member?.text().split('\t') ?? [];
  return Object.fromEntries(indices(cells.length >> 1).map((i) => [cells[2 * i], cells[2 * i + 1]]));
}

/** All the numbers of a field, record after record. */
function numbersIn(records: Records | undefined, ...path: string[]): number[] {
  const field = records?.field(...path);
  if (!records || !field) return [];
  const read = records.numbers(field);
  return indices(records.count).flatMap((record) => indices(field.count).map((item) => read(record, item)));
}

function settingsIn(config: Records | undefined, hasSpots: boolean): Settings {
  const [spotSize, spotSizeY] = numbersIn(config, 'spotsize');
  if (hasSpots) return { spotSize, spotSizeY };
  return { spotSize, speed: numbersIn(config, 'speed')[0], scanTime: numbersIn(config, 'scantime')[0] };
}

function calibrationsIn(records: Records, ...path: string[]): Calibration[] {
  const [gradients, intercepts] = ['gradient', 'intercept'].map((name) => numbersIn(records, ...path, name));
  const unit = records.field(...path, 'unit');
  if (gradients.length !== records.count || intercepts.length !== records.count)
    throw corrupt('a calibration lacks its gradient or its intercept');
  return gradients.map((gradient, i) => ({
    gradient,
    intercept: intercepts[i],
    unit: unit ? records.text(unit, i) : '',
  }));
}

function linesIn(data: Records): Line[] {
  const { fields } = data.type;
  if (data.lengths.length !== 2 || fields.length === 0 || fields.some(({ count }) => count !== 1))
    throw new ScopeflowError('it is not a pew file, as "data" is no grid of named channels; open it with image.read');
  const [height, width] = data.lengths;
  const [names, readers] = [fields.map(({ name }) => name), fields.map((field) => data.numbers(field))];
  const [down, across] = data.isReversed ? [1, height] : [width, 1];
  return indices(width === 0 ? 0 : height).map((y) => {
    const values = readers.map((read) => new Float64Array(width).map((_, x) => read(y * down + x * across)));
    return lineHolding(`line ${y + 1}`, { names, values });
  });
}

export async function openPew(file: string, work: Work): Promise<Scan> {
  const members = npzMembers(new FileSource(file));
  const load = async (name: string): Promise<Records | undefined> => {
    const source = members.get(name)?.();
    if (!source) return undefined;
    work.checkMemory(3 * source.size, 'a pew file, which is read whole,', 'save fewer channels in it');
    const bytes = Buffer.alloc(source.size);
    await source.readInto(bytes, 0);
    return new Records(new BufferSource(file, bytes));
  };
  const kind = pairsIn(await load('header')).class ?? (await load('_class'))?.text() ?? 'Raster';
  if (!['Raster', 'Laser', 'Spot'].includes(kind))
    throw unsupported(
      `the class ${quote(kind)}${kind.startsWith('SRR') ? ' (crossed layers)' : ''}`,
      'save it from pew as a raster or spot image, a layer at a time',
    );
  const data = await load('data');
  if (!data) throw new ScopeflowError('it is not a pew file, as it has no member "data"; open it with image.read');
  const lines = linesIn(data);

  const calibrations = new Map<string, Calibration>();
  for (const { name } of data.type.fields) {
    const [own] = await load(`calibration_${name}`).then((older) => (older ? calibrationsIn(older) : []));
    if (own) calibrations.set(name, own);
  }
  const all = await load('calibration');
  const element = all?.field('element');
  if (all && element)
    calibrationsIn(all, 'calibration').forEach((own, i) => calibrations.set(all.text(element, i), own));
  const hasSpots = kind === 'Spot';
  const settings = settingsIn(await load('config'), hasSpots);
  return { lines, settings, hasSpots, calibrations, metadata: pairsIn(await load('info')) };
}

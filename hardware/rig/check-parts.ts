import { quote, unknownName } from '../../engine/text/suggest.js';
import { STAGE_AXES, type StageAxis } from '../devices/stage.js';
import { lengthFault, samplesIn, sharesFault, sweepLength } from '../waveforms/shapes.js';
import { type Patchy, type RigFile, SIMULATED } from './format.js';
import type { Note } from './outline.js';
import { ARMS } from './rig.js';
import { sidesOf } from './vocabulary.js';

type File = Patchy<RigFile>;
type Range = { readonly min?: number; readonly max?: number } | undefined;

function checkRange(range: Range, path: string[], note: Note): void {
  const { min = NaN, max = NaN } = range ?? {};
  if (min > max) note([...path, 'min'], `is ${min}, which is above "max" (${max}); swap them`);
}

function checkAxes({ axes = {}, places = {}, zoom }: File, note: Note): void {
  const owners = new Map<string, StageAxis>();
  for (const name of STAGE_AXES) {
    const { device, axis, scale } = axes[name] ?? {};
    checkRange(axes[name], ['axes', name], note);
    if (scale === 0) note(['axes', name, 'scale'], 'must not be 0');
    if (device === undefined || axis === undefined) continue;
    const wire = `axis ${axis.toUpperCase()} of ${quote(device)}`;
    if (owners.has(wire))
      note(['axes', name, 'axis'], `is ${wire}, which is ${owners.get(wire)} already; name another`);
    else owners.set(wire, name);
  }
  const checkTarget = (path: string[], name: StageAxis, target: number | undefined): void => {
    if (target === undefined) return;
    const { min = NaN, max = NaN } = axes[name] ?? {};
    if (!(name in axes)) note(path, `needs the axis ${name}; add that under "axes", or leave this out`);
    else if (min <= max && (target < min || target > max))
      note(path, `is ${target}, outside the limits of ${name}, ${min} to ${max}`);
  };
  for (const [place, position] of Object.entries(places))
    for (const name of STAGE_AXES) checkTarget(['places', place, name], name, position?.[name]);
  checkTarget(['zoom', 'exchangeFocus'], 'f', zoom?.exchangeFocus);
}

function checkLines({ lasers = {}, shutters = {}, sweep }: File, note: Note): void {
  const lines = [
    ...Object.entries(lasers).flatMap(([name, laser]) =>
      (['enable', 'level'] as const).map((key) => [['lasers', name, key], laser?.[key]] as const),
    ),
    ...Object.entries(shutters).map(([key, line]) => [['shutters', key], line] as const),
    ...(['out', 'in'] as const).map((key) => [['sweep', 'trigger', key], sweep?.trigger?.[key]] as const),
    ...(['camera', 'stage'] as const).map((key) => [['sweep', key, 'line'], sweep?.[key]?.line] as const),
    ...(['galvo', 'etl'] as const).flatMap((key) =>
      ARMS.map((arm) => [['sweep', key, arm, 'line'], sweep?.[key]?.[arm]?.line] as const),
    ),
  ];
  const owners = new Map<string, string>();
  for (const [path, line] of lines) {
    if (line === undefined) continue;
    // To a card, /Dev1/AO0 and dev1/ao0 are one line.
    const plain = line.trim().replace(/^\//, '').toLowerCase();
    const owner = owners.get(plain);
    if (/[,:]/.test(line)) note(path, `must be one line, but ${quote(line)} is a list or a range`);
    else if (owner) note(path, `is ${quote(line)}, a line used twice: ${quote(owner)} has it too; give each its own`);
    else owners.set(plain, path.join('.'));
  }
}

function checkLight(file: File, note: Note): void {
  const { lasers = {}, shutters = {} } = file;
  const keys = Object.keys(shutters).sort().join();
  if (/main|switch/.test(keys) && keys !== 'main,switch')
    note(['shutters'], 'takes "left" and "right", or else both "main" and "switch"');
  for (const [part, map] of Object.entries({ lasers, shutters })) {
    if (Object.keys(map).length > 0 && !file.sweep)
      note([part], 'needs a card to drive its lines; name one as "device" under "sweep"');
  }
  for (const name of Object.keys(lasers)) {
    if (/^(camera|(galvo|etl)_(left|right)|)$/.test(name))
      note(['lasers', name], 'is no name for a laser, as a sweep has other uses for it; rename it');
  }
}

function checkSweep({ sweep }: File, note: Note): void {
  if (!sweep) return;
  const report = (path: string[], fault: string | undefined): void => {
    if (fault) note(['sweep', ...path], `is wrong: ${fault}`);
  };
  const { sampleRate = NaN, duration = NaN } = sweep;
  const timing = { sampleRate, duration };
  const tooShortOrLong = sampleRate * duration > 0 ? lengthFault(timing) : undefined;
  report([], tooShortOrLong);
  for (const key of ['camera', 'laser', 'stage'] as const) {
    const { delay = 0, width = NaN } = sweep[key] ?? {};
    report([key], sharesFault({ delay, width }));
    if (key !== 'laser' && !tooShortOrLong && samplesIn(sweepLength(timing), width) === 0)
      report([key], `a width of ${width} % is less than one sample, so there would be no pulse; widen it`);
  }
  for (const arm of ARMS) {
    const { delay = 0, rise = 0, fall = 0 } = sweep.etl?.[arm] ?? {};
    report(['etl', arm], sharesFault({ delay, rise, fall }));
    for (const key of ['galvo', 'etl'] as const) checkRange(sweep[key]?.[arm], ['sweep', key, arm], note);
  }
}

function checkDefaults({ defaults = {}, lasers, filterWheel, zoom, shutters, sweep }: File, note: Note): void {
  const known = {
    laser: Object.keys(lasers ?? {}),
    filter: Object.keys(filterWheel?.filters ?? {}),
    zoom: Object.keys(zoom?.zooms ?? {}),
    side: sidesOf({ shutters }),
  };
  for (const [key, names] of Object.entries<readonly string[]>(known)) {
    const name = defaults[key as keyof typeof known];
    if (name !== undefined && !names.includes(name))
      note(['defaults', key], `is not in the rig: ${unknownName(key, name, names)}`);
  }
  if ((defaults.exposure ?? NaN) > (sweep?.duration ?? NaN))
    note(['defaults', 'exposure'], `is longer than the sweep, ${sweep?.duration} s; it is in seconds`);
  if (filterWheel?.filters && known.filter.length === 0) note(['filterWheel', 'filters'], 'must name at least one');
  if (zoom?.zooms && known.zoom.length === 0) note(['zoom', 'zooms'], 'must name at least one');
}

function checkFaults({ simulation, devices = {} }: File, note: Note): void {
  for (const [index, fault] of (simulation?.faults ?? []).entries()) {
    if (fault?.device === undefined) continue;
    const path = ['simulation', 'faults', index, 'device'];
    if (!(fault.device in devices)) note(path, `is an ${unknownName('device', fault.device, Object.keys(devices))}`);
    else if ((devices[fault.device]?.driver ?? SIMULATED) !== SIMULATED)
      note(path, `is ${quote(fault.device)}, a real device; only a simulated one can be made to fail`);
  }
}

/** Notes where the parts of a rig contradict each other. */
export function checkParts(file: File, note: Note): void {
  for (const check of [checkAxes, checkLines, checkLight, checkSweep, checkDefaults, checkFaults]) check(file, note);
}

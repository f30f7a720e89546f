import { tidy } from '../../engine/math/decimals.js';
import { STAGE_AXES } from '../devices/stage.js';
import type { Rig } from '../rig/rig.js';
import { CHOICES, nameFault } from '../rig/vocabulary.js';
import { motionsOf, voltageFault } from '../waveforms/sweep.js';
import { planeAt, type PlanRow } from './row.js';

/** What a check has found; most entries are nothing. */
export type Faults = readonly (string | false | undefined)[];

export function valueFaults({ sweep }: Rig, row: PlanRow): Faults {
  const { z_step, intensity, exposure } = row;
  const unset = (['z_start', 'z_end', 'z_step', 'start_s'] as const).filter((name) => !Number.isFinite(row[name]));
  const longest = sweep?.duration ?? Number.MAX_VALUE;
  const allowed = sweep ? `above 0, and at most the sweep's ${longest} s` : 'above 0';
  return [
    ...unset.map((name) => `${name} is ${Number.isNaN(row[name]) ? 'missing' : row[name]}; give a number`),
    unset.length === 0 && row.planes === 0 && `z_step is ${z_step}; give the distance between planes`,
    !(intensity >= 0 && intensity <= 100) && `intensity is ${intensity}; give 0 to 100 %`,
    !(exposure > 0 && exposure <= longest) && `exposure is ${exposure} s; it must be ${allowed}`,
  ];
}

export const nameFaults = (rig: Rig, row: PlanRow): Faults => CHOICES.map((key) => nameFault(rig, key, row[key]));

export function limitFaults({ axes }: Rig, row: PlanRow): Faults {
  // A row without planes has only the part of its position that is known.
  const first = row.planes > 0 ? planeAt(row, 0) : { ...planeAt(row, 0), z: NaN, f: NaN };
  const last = row.planes > 1 ? planeAt(row, row.planes - 1) : first;
  return STAGE_AXES.map((name) => {
    const { min, max } = axes[name] ?? { min: 0, max: 0 };
    const plane = [first, last].find((position) => position[name] < min || position[name] > max);
    if (!plane) return undefined;
    const unit = name === 'rot' ? '°' : ' µm';
    const which = name === 'z' || name === 'f' ? ` at the ${plane === first ? 'first' : 'last'} plane` : '';
    const target = `${name} is ${plane[name]}${unit}${which}`;
    return axes[name]
      ? `${target}, outside its limits of ${min} to ${max}${unit}`
      : `${target}, but the rig has no such axis; leave it at 0`;
  });
}

/** A value that is not known is left to the check of the ETL table. */
export function voltageFaults(rig: Rig, row: PlanRow): Faults {
  if (!rig.sweep) return [];
  return motionsOf(rig, row).map(({ output, offset, amplitude }) => {
    if (Number.isNaN(offset) || Number.isNaN(amplitude)) return undefined;
    return voltageFault(output, [tidy(offset - amplitude), tidy(offset + amplitude)]);
  });
}

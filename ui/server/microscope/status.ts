import { STAGE_AXES } from '../../../hardware/devices/stage.js';
import type { Activity } from '../../../hardware/microscope/microscope.js';
import { ETL_OF } from '../../../hardware/rig/etl-table.js';
import { ARMS, type Rig } from '../../../hardware/rig/rig.js';
import { namesOf, sidesOf } from '../../../hardware/rig/vocabulary.js';
import type { AcquisitionProgress, RigFacts } from '../../protocol/microscope.js';
import { timingOf } from './sweep.js';

export function rigFactsOf(rig: Rig): RigFacts {
  const { name, camera, sweep } = rig;
  const real = [...rig.devices.values()].filter(({ driver }) => driver).length;
  return {
    name,
    simulated: real === 0 ? 'all' : real < rig.devices.size ? 'some' : 'none',
    axes: STAGE_AXES.flatMap((axis) => {
      const range = rig.axes[axis];
      return range ? { axis, min: range.min, max: range.max } : [];
    }),
    places: [...rig.places.keys()],
    lasers: namesOf(rig, 'laser'),
    filters: namesOf(rig, 'filter'),
    zooms: [...(rig.zoom?.zooms ?? [])].map(([name, { pixelSize }]) => ({
      name,
      field: camera && [camera.width * pixelSize, camera.height * pixelSize],
    })),
    sides: sidesOf(rig),
    hasCamera: camera !== undefined,
    etlColumns: ARMS.flatMap((arm) => (sweep?.etl[arm] ? ETL_OF[arm] : [])),
    etlTable: sweep?.etl.table,
    timing: timingOf(rig),
  };
}

/** `now` is by the microscope's clock. The time left counts the planes to come and the waits, but not the moves between stacks. */
export function progressOf(activity: Activity, now: number, secondsPerPlane: number): AcquisitionProgress {
  const { step, plan, rows, plane, planes, planesDone, planesInAll, started } = activity;
  const row = activity.row < 0 ? rows - 1 : activity.row;
  const elapsed = now - started;
  const ahead = activity.row < 0 ? [] : plan.slice(row);
  const end = ahead.reduce(
    (time, each, index) => Math.max(time, each.start_s) + (each.planes - (index === 0 ? plane : 0)) * secondsPerPlane,
    elapsed,
  );
  const next = ahead.find(({ start_s }) => start_s > elapsed);
  const points = [...new Set(plan.map(({ t }) => t))];
  return {
    ...{ step, row, rows, plane, planes },
    point: points.indexOf(plan[row].t),
    points: points.length,
    share: planesDone / planesInAll,
    secondsLeft: end - elapsed,
    secondsToNextPoint: next && next.start_s - elapsed,
  };
}

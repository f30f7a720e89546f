import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, number, text } from '../../engine/node/params.js';
import { unknownName } from '../../engine/text/suggest.js';
import { type Position, STAGE_AXES } from '../../hardware/devices/stage.js';
import { withMicroscope } from '../../hardware/microscope/facility.js';
import { axesOf, checkLimits, only } from '../../hardware/microscope/motion.js';
import { STATE_PORT, stateTable } from '../../hardware/microscope/readings.js';
import { RIG } from '../../hardware/rig/facility.js';
import type { Rig } from '../../hardware/rig/rig.js';

function targetOf({ places }: Rig, params: Position & { place?: string }): Position {
  if (params.place === undefined) return only(params, STAGE_AXES);
  const place = places.get(params.place);
  if (place) return place;
  throw new ScopeflowError(unknownName('place', params.place, [...places.keys()]));
}

export const move = defineNode({
  type: 'stage.move',
  summary: 'Moves the stage and the focus.',
  help: `It turns first, then moves the other axes together, waits, and reads the position back. A target outside the \
rig's limits is refused before any axis starts.`,
  acts: true,
  outputs: { table: STATE_PORT },
  params: {
    x: number({ unit: 'µm', help: 'Unset: stay' }),
    y: number({ unit: 'µm', help: 'Unset: stay' }),
    z: number({ unit: 'µm', help: 'Unset: stay' }),
    f: number({ unit: 'µm', help: 'The detection focus. Unset: stay' }),
    rot: number({ unit: '°', help: 'Unset: stay' }),
    relative: boolean({ default: false, help: 'Move by these amounts, not to them' }),
    place: text({ help: "One of the rig's places, in place of the axes" }),
  },
  check(params) {
    if (params.place !== undefined && (params.relative || axesOf(params).length > 0))
      throw new ScopeflowError('"place" says where to go by itself; leave out the axes and "relative"');
  },
  async rehearse(_, params, work) {
    const rig = await work.facilities.use(RIG);
    if (!params.relative) checkLimits(rig, targetOf(rig, params));
  },
  run: (_, params, work) =>
    withMicroscope(work, async (microscope, signal) => {
      await microscope.motion[params.relative ? 'moveBy' : 'moveTo'](targetOf(microscope.rig, params), signal);
      return { table: await stateTable(microscope) };
    }),
});

export const position = defineNode({
  type: 'stage.position',
  summary: 'Reads where the stage and the focus are.',
  help: 'An axis that the rig lacks is NaN.',
  acts: true,
  outputs: { table: STATE_PORT, x: 'number', y: 'number', z: 'number', f: 'number', rot: 'number' },
  run: (_, __, work) =>
    withMicroscope(work, async (microscope) => {
      const table = await stateTable(microscope);
      const { x = NaN, y = NaN, z = NaN, f = NaN, rot = NaN } = microscope.motion.position.value;
      return { table, x, y, z, f, rot };
    }),
});

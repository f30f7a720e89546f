import type { Work } from '../../engine/compute/work.js';
import type { Table } from '../../engine/data/table.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, number, text } from '../../engine/node/params.js';
import { withMicroscope } from '../../hardware/microscope/facility.js';
import { checkOptics, type Microscope } from '../../hardware/microscope/microscope.js';
import { STATE_PORT, stateTable } from '../../hardware/microscope/readings.js';
import { RIG } from '../../hardware/rig/facility.js';
import { type Optics, SIDES } from '../../hardware/rig/rig.js';

const rehearse = async (_: unknown, params: Partial<Optics>, work: Work): Promise<void> =>
  checkOptics(await work.facilities.use(RIG), params);

/** Chooses the settings, acts on them, and gives the state. */
const setting = (
  changes: Partial<Optics>,
  work: Work,
  act: (microscope: Microscope, signal: AbortSignal) => Promise<void>,
): Promise<{ table: Table }> =>
  withMicroscope(work, async (microscope, signal) => {
    microscope.choose(changes);
    await act(microscope, signal);
    return { table: await stateTable(microscope) };
  });

export const filterWheel = defineNode({
  type: 'filter-wheel.set',
  summary: 'Brings a filter into the detection path.',
  acts: true,
  outputs: { table: STATE_PORT },
  params: { filter: text({ required: true, help: "One of the rig's filters" }) },
  rehearse,
  run: (_, { filter }, work) => setting({ filter }, work, (microscope, signal) => microscope.bring('filter', signal)),
});

export const zoom = defineNode({
  type: 'zoom.set',
  summary: 'Changes the zoom or the objective.',
  help: "It brings that zoom's ETL values. If the rig has `exchangeFocus`, the focus retreats there and comes back.",
  acts: true,
  outputs: { table: STATE_PORT },
  params: { zoom: text({ required: true, help: "One of the rig's zooms" }) },
  rehearse,
  run: (_, { zoom }, work) => setting({ zoom }, work, (microscope, signal) => microscope.bring('zoom', signal)),
});

export const laser = defineNode({
  type: 'laser.set',
  summary: 'Chooses the laser that sweeps fire, and its intensity.',
  help: "It brings that laser's ETL values. Steady light ends with the next frame, the next `laser.set` or the run.",
  acts: true,
  outputs: { table: STATE_PORT },
  params: {
    laser: text({ help: "One of the rig's lasers. Unset: the present one" }),
    intensity: number({ minimum: 0, maximum: 100, unit: '%', help: 'Unset: the present one' }),
    emit: boolean({ default: false, help: 'Give steady light now' }),
  },
  rehearse,
  run: (_, { laser, intensity, emit }, work) =>
    setting({ laser, intensity }, work, ({ light, optics: { value } }) =>
      light.emit(emit ? value.laser : undefined, value.intensity),
    ),
});

export const shutter = defineNode({
  type: 'shutter.set',
  summary: 'Chooses the side that the sheet comes from.',
  help: 'A shutter that is opened here closes with the next frame, the next `shutter.set` or the run.',
  acts: true,
  outputs: { table: STATE_PORT },
  params: {
    side: choice(SIDES, { help: 'Unset: the present one' }),
    open: boolean({ default: false, help: 'Open its shutter now' }),
  },
  rehearse,
  run: (_, { side, open }, work) =>
    setting({ side }, work, ({ light, optics }) => light.admit(open ? optics.value.side : undefined)),
});

import { defineNode } from '../../engine/node/define.js';
import { choice, integer, number } from '../../engine/node/params.js';
import { withMicroscope } from '../../hardware/microscope/facility.js';
import { STATE_PORT, stateTable } from '../../hardware/microscope/readings.js';

export const set = defineNode({
  type: 'simulator.set',
  summary: 'Changes what the simulated microscope shows.',
  help: 'What is unset stays as it is. It does nothing to real devices, so the same graph runs on a real rig.',
  acts: true,
  outputs: { table: STATE_PORT },
  params: {
    specimen: choice(['beads', 'cells'], { help: 'What lies on the stage' }),
    seed: integer({ minimum: 0, help: 'Another seed gives another specimen of that kind' }),
    stageError: number({ minimum: 0, unit: 'µm', help: 'How far x and y land from where they say, root mean square' }),
    drift: number({ minimum: 0, unit: 'µm/s', help: 'How fast the specimen wanders in x and y' }),
    shading: number({ minimum: 0, maximum: 1, help: 'The share of the light that is lost in the corners' }),
  },
  run: (_, params, work) =>
    withMicroscope(work, async (microscope) => {
      const world = microscope.connections.simulator?.world;
      const given = Object.entries(params).filter(([, value]) => value !== undefined);
      if (world) world.sample = { ...world.sample, ...Object.fromEntries(given) };
      return { table: await stateTable(microscope) };
    }),
});

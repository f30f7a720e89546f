import type { Table } from '../../engine/data/table.js';
import type { Microscope } from './microscope.js';

/** The state of the microscope as a table of one row. An axis that the rig lacks is NaN. */
export async function stateTable(microscope: Microscope): Promise<Table> {
  const { x, y, z, f, rot } = await microscope.motion.read();
  const { laser, intensity, filter, zoom, side } = microscope.optics.value;
  const number = (name: string, value: number | undefined, unit: string): Table['columns'][number] => ({
    name,
    unit,
    values: Float64Array.of(value ?? NaN),
  });
  const text = (name: string, value: string): Table['columns'][number] => ({ name, values: [value] });
  const lengths = Object.entries({ x, y, z, f }).map(([axis, value]) => number(`${axis}_pos`, value, 'µm'));
  return {
    columns: [
      ...lengths,
      number('rot', rot, '°'),
      text('laser', laser),
      number('intensity', intensity, '%'),
      text('filter', filter),
      text('zoom', zoom),
      text('side', side),
    ],
  };
}

export const STATE_PORT = {
  type: 'table',
  help: 'The state afterwards: x_pos, y_pos, z_pos, f_pos, rot, laser, intensity, filter, zoom, side',
} as const;

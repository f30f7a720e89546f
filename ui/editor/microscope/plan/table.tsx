import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { RigFacts } from '../../../protocol/microscope.js';
import type { PlanReport, PlanRow } from '../../../protocol/plans.js';
import { Select } from '../../controls/choices.js';
import { TextField } from '../../controls/text-field.js';
import { Figure, whenEmptied } from '../fields.js';
import type { Plan } from './plan.js';

/** As in the style sheet. */
const ROW_HEIGHT = 26;
/** Only so many rows are in the page, around those in view. */
const WINDOW = { before: 10, rows: 60 };

const COLUMNS: readonly (readonly [name: keyof PlanRow, heading: string, width: number])[] = [
  ['x_pos', 'X', 62],
  ['y_pos', 'Y', 62],
  ['z_start', 'Z start', 58],
  ['z_end', 'Z end', 58],
  ['z_step', 'Step', 44],
  ['planes', 'Planes', 52],
  ['f_start', 'F start', 62],
  ['f_end', 'F end', 62],
  ['rot', 'R', 44],
  ['laser', 'Laser', 64],
  ['intensity', '%', 40],
  ['filter', 'Filter', 68],
  ['zoom', 'Zoom', 48],
  ['side', 'Side', 46],
  ['exposure', 'Exposure, s', 80],
  ['name', 'Name', 280],
  ['channel', 'Channel', 100],
  ['tile', 'Tile', 44],
  ['etl_l_offset', 'ETL L offset', 84],
  ['etl_l_amplitude', 'ETL L amp.', 84],
  ['etl_r_offset', 'ETL R offset', 84],
  ['etl_r_amplitude', 'ETL R amp.', 84],
  ['t', 'Time point', 76],
  ['start_s', 'Start, s', 64],
];

interface TableProps {
  readonly plan: Plan;
  readonly rig: RigFacts;
  /** Of the rows as they are. */
  readonly report?: PlanReport;
}

function Cell({
  plan,
  rig,
  report,
  index,
  name,
  heading,
}: TableProps & { index: number; name: keyof PlanRow; heading: string }): JSX.Element {
  const [given, filled] = [plan.rows[index][name], report?.rows.at(index)?.[name]];
  const label = `${heading} of row ${index + 1}`;
  const set = (value?: string | number): void => plan.edit((row) => ({ ...row, [name]: value }), new Set([index]));
  const choices: Partial<Record<string, readonly string[]>> = {
    laser: rig.lasers,
    filter: rig.filters,
    side: rig.sides,
    zoom: rig.zooms.map((zoom) => zoom.name),
  };
  const options = choices[name];
  if (name === 'planes') return <span class="muted">{filled}</span>;
  if (options) return <Select label={label} value={String(given ?? filled ?? '')} options={options} onChange={set} />;
  const blank = name.startsWith('etl') ? 'table' : name.startsWith('z') ? '' : 'stay';
  const placeholder = Number.isNaN(filled) ? blank : String(filled ?? '');
  if (name === 'name' || name === 'channel')
    return (
      <TextField
        label={label}
        value={String(given ?? '')}
        placeholder={placeholder}
        onChange={(text) => set(text.trim() || undefined)}
      />
    );
  return (
    <Figure
      label={label}
      value={given as number | undefined}
      placeholder={placeholder}
      onText={whenEmptied(set)}
      onChange={(value) => set(value)}
    />
  );
}

export function PlanTable(props: TableProps): JSX.Element {
  const { plan, report } = props;
  const [scrolled, setScrolled] = useState(0);
  const count = plan.rows.length;
  const first = Math.max(0, Math.min(scrolled - WINDOW.before, count - WINDOW.rows));
  const shown = [...plan.rows.keys()].slice(first, first + WINDOW.rows);
  const isAll = plan.selection.size === count;
  const gap = (rows: number): JSX.Element | false =>
    rows > 0 && <tr aria-hidden="true" style={{ height: `${rows * ROW_HEIGHT}px` }} />;
  return (
    <div
      class="plan-table"
      onScroll={({ currentTarget }) => setScrolled(Math.floor(currentTarget.scrollTop / ROW_HEIGHT))}
    >
      <table aria-label="The plan" aria-rowcount={count}>
        <thead>
          <tr>
            <th>
              <button
                type="button"
                title={isAll ? 'Choose no row' : 'Choose all rows'}
                onClick={() => plan.select(isAll ? [] : plan.rows.keys())}
              >
                All
              </button>
            </th>
            {COLUMNS.map(([name, heading, width]) => (
              <th key={name} style={{ width: `${width}px` }}>
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {gap(first)}
          {shown.map((index) => {
            const problems = report?.problems.filter(({ row }) => row === index) ?? [];
            return (
              <tr key={index} aria-selected={plan.selection.has(index)} class={problems.length > 0 ? 'faulty' : ''}>
                <th>
                  <button
                    type="button"
                    aria-label={`Row ${index + 1}`}
                    title={problems.map(({ message }) => message).join('\n')}
                    onClick={(event) => plan.click(index, event)}
                  >
                    {index + 1}
                  </button>
                </th>
                {COLUMNS.map(([name, heading]) => (
                  <td key={name} onFocusIn={() => plan.selection.has(index) || plan.select([index])}>
                    <Cell {...props} {...{ index, name, heading }} />
                  </td>
                ))}
              </tr>
            );
          })}
          {gap(count - first - shown.length)}
        </tbody>
      </table>
    </div>
  );
}

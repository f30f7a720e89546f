import { type Table, tableOfRows } from '../../engine/data/table.js';
import type { Position } from '../devices/stage.js';
import type { Microscope } from '../microscope/microscope.js';
import type { PlanRow } from '../plan/row.js';

const FRAME_COLUMNS = ['row', 'plane', 'x_pos', 'y_pos', 'z_pos', 'f_pos', 'rot', 'time_s'] as const;
const UNITS = { x_pos: 'µm', y_pos: 'µm', z_pos: 'µm', f_pos: 'µm', rot: '°', time_s: 's' };

export type Step =
  | 'dark'
  | 'wait'
  | 'rotate'
  | 'move'
  | 'filter'
  | 'zoom'
  | 'verify'
  | 'arm'
  | 'open'
  | 'expose'
  | 'step'
  | 'finish'
  | 'return';

/** What a plan has done so far, and when. It keeps the microscope's `activity` current. */
export class Journal implements Disposable {
  readonly #events: { row: number; step: Step; time: number }[] = [];
  readonly #frames: Record<(typeof FRAME_COLUMNS)[number], number>[] = [];
  readonly #started: number;
  readonly #planesInAll: number;

  constructor(
    private readonly microscope: Microscope,
    private readonly rows: readonly PlanRow[],
  ) {
    this.#started = microscope.connections.clock.now();
    this.#planesInAll = rows.reduce((sum, { planes }) => sum + planes, 0);
  }

  /** Seconds since the plan began. */
  get time(): number {
    return this.microscope.connections.clock.now() - this.#started;
  }

  get events(): Table {
    const events = this.#events;
    const columns = [
      { name: 'row', values: Float64Array.from(events, ({ row }) => row) },
      { name: 'step', values: events.map(({ step }) => step) },
      { name: 'time_s', unit: 's', values: Float64Array.from(events, ({ time }) => time) },
    ];
    return { columns };
  }

  get frames(): Table {
    return tableOfRows(FRAME_COLUMNS, this.#frames, UNITS);
  }

  /** Notes that a step begins. */
  begin(row: number, step: Step): void {
    this.#events.push({ row, step, time: this.time });
    const last = this.#frames.at(-1);
    this.microscope.activity.next({
      step,
      row,
      rows: this.rows.length,
      plan: this.rows,
      plane: last?.row === row ? last.plane + 1 : 0,
      planes: this.rows[row]?.planes ?? 0,
      planesDone: this.#frames.length,
      planesInAll: this.#planesInAll,
      started: this.#started,
      due: this.#started + (this.rows[row]?.start_s ?? 0),
    });
  }

  frame(row: number, plane: number, { x = NaN, y = NaN, z = NaN, f = NaN, rot = NaN }: Position, time_s: number): void {
    this.#frames.push({ row, plane, x_pos: x, y_pos: y, z_pos: z, f_pos: f, rot, time_s });
  }

  [Symbol.dispose](): void {
    this.microscope.activity.next(undefined);
  }
}

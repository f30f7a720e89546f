import { MOST_PLAN_ROWS, type PanelRow, type PlanRequest } from '../../../protocol/plans.js';
import { recall, remember } from '../../state/storage.js';
import { Store } from '../../state/store.js';

const MOST_UNDONE = 50;

type Settings = Pick<PlanRequest, 'path'> & Required<PlanRequest>['timelapse'] & { readonly file?: string };

/** The plan in the table. The browser keeps it, for each working folder. */
export class Plan extends Store {
  rows: readonly PanelRow[];
  settings: Settings;
  selection: ReadonlySet<number> = new Set();
  #before: (readonly PanelRow[])[] = [];
  #anchor = 0;
  readonly #key: string;

  constructor(folder: string) {
    super();
    this.#key = `plan.${folder}`;
    const kept = recall<Partial<Pick<Plan, 'rows' | 'settings'>>>(this.#key);
    this.rows = Array.isArray(kept?.rows) ? (kept.rows as PanelRow[]) : [];
    this.settings = { path: 'acquired/{name}.ome.tif', count: 1, interval: 60, ...kept?.settings };
  }

  /** In the table's order. */
  get chosen(): number[] {
    return [...this.selection].sort((a, b) => a - b);
  }

  get canUndo(): boolean {
    return this.#before.length > 0;
  }

  request(only?: readonly number[]): PlanRequest {
    const { path, count, interval } = this.settings;
    return { rows: this.rows, path, only, timelapse: count > 1 && !only ? { count, interval } : undefined };
  }

  configure(changes: Partial<Settings>): void {
    this.settings = { ...this.settings, ...changes };
    this.#keep();
  }

  replace(rows: readonly PanelRow[], selection: Iterable<number> = []): void {
    if (rows.length > MOST_PLAN_ROWS)
      throw new RangeError(
        `the plan would have ${rows.length} rows, which is over the panel's limit of ${MOST_PLAN_ROWS}; run it from a graph`,
      );
    this.#before = [...this.#before.slice(1 - MOST_UNDONE), this.rows];
    this.rows = rows;
    this.selection = new Set(selection);
    this.#keep();
  }

  undo(): void {
    this.rows = this.#before.pop() ?? this.rows;
    this.selection = new Set();
    this.#keep();
  }

  /** After the last chosen row, or at the end. */
  insert(rows: readonly PanelRow[]): void {
    const at = (this.chosen.at(-1) ?? this.rows.length - 1) + 1;
    this.replace(
      [...this.rows.slice(0, at), ...rows, ...this.rows.slice(at)],
      rows.map((_, index) => at + index),
    );
  }

  edit(change: (row: PanelRow) => PanelRow, indices = this.selection): void {
    this.replace(
      this.rows.map((row, index) => (indices.has(index) ? change(row) : row)),
      this.selection,
    );
  }

  reorder(order: readonly number[]): void {
    const selection = [...order.keys()].filter((at) => this.selection.has(order[at]));
    this.replace(
      order.map((index) => this.rows[index]),
      selection,
    );
  }

  select(indices: Iterable<number>): void {
    this.selection = new Set(indices);
    this.changed();
  }

  /** As in any list: Shift extends, and Ctrl adds or takes away. */
  click(index: number, { shiftKey, ctrlKey, metaKey }: MouseEvent): void {
    const [low, high] = [Math.min(index, this.#anchor), Math.max(index, this.#anchor)];
    if (shiftKey) return this.select([...this.rows.keys()].slice(low, high + 1));
    this.#anchor = index;
    if (!ctrlKey && !metaKey) return this.select([index]);
    this.select(
      this.selection.has(index) ? this.chosen.filter((other) => other !== index) : [...this.selection, index],
    );
  }

  #keep(): void {
    remember(this.#key, { rows: this.rows, settings: this.settings });
    this.changed();
  }
}

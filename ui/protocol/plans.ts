/** The plan of the operator's panel, which the page keeps. */
import type { PlanRow } from '../../hardware/plan/row.js';
import type { Optics } from '../../hardware/rig/rig.js';

export type { PlanRow };

export const MOST_PLAN_ROWS = 10_000;
/** The name under which `run.status` tells of a plan's run. There is no such file. */
export const PANEL_GRAPH = 'microscope-panel.yaml';

/** What is left out takes its default. `others` holds the user's own columns. */
export type PanelRow = Partial<PlanRow> & { readonly others?: Readonly<Record<string, string | number>> };

export interface PlanRequest {
  readonly rows: readonly PanelRow[];
  /** As in `acquire.stacks`. */
  readonly path: string;
  /** The only rows to take. They keep the names that they have in the whole list. */
  readonly only?: readonly number[];
  readonly timelapse?: { readonly count: number; readonly interval: number };
}

export interface PlanReport {
  /** The rows that were given, complete. */
  readonly rows: readonly PlanRow[];
  /** The first hundred. `row` is −1 for the plan as a whole. */
  readonly problems: readonly { readonly row: number; readonly message: string }[];
  readonly problemCount: number;
  readonly stacks: number;
  readonly planes: number;
  readonly bytes: number;
  readonly seconds: number;
}

/** Parameters of `plan.tiles`. */
export interface Tiling extends Record<'xStart' | 'xEnd' | 'yStart' | 'yEnd' | 'zStart' | 'zEnd' | 'zStep', number> {
  readonly overlap: number;
  readonly snake: boolean;
  readonly loop: 'tile' | 'channel';
  readonly zoom?: string;
  readonly rot?: number;
  readonly fStart?: number;
  readonly fEnd?: number;
  readonly channels: readonly Partial<Omit<Optics, 'zoom' | 'side'> & { side: string }>[];
}

export interface PlanCalls {
  'plan.check': (request: PlanRequest) => PlanReport;
  /** Answers once the run has started; `run.status` tells the rest. */
  'plan.run': (request: PlanRequest) => void;
  'plan.tile': (tiling: Tiling) => PanelRow[];
  /** Takes up a row's light, and moves to its first or last plane. */
  'plan.visit': (argument: { row: PanelRow; isEnd?: boolean }) => void;
  'plan.load': (argument: { path: string }) => { rows: PanelRow[]; warnings: string[] };
  /** Without `replace`, a file that exists is left, and the answer is false. */
  'plan.save': (argument: { path: string; rows: readonly PanelRow[]; replace?: boolean }) => boolean;
}

import { roundHalfEven } from '../../engine/data/dtype.js';
import { tidy } from '../../engine/math/decimals.js';
import { type Position, STAGE_AXES, type StageAxis } from '../devices/stage.js';
import type { EtlValues, Optics, Rig } from '../rig/rig.js';

/** One stack, under the names of a plan's columns. In µm, degrees and seconds; an axis that is NaN stays where it is. */
export interface PlanRow extends Omit<Optics, 'side'>, EtlValues {
  readonly x_pos: number;
  readonly y_pos: number;
  readonly z_start: number;
  readonly z_end: number;
  /** Never negative. */
  readonly z_step: number;
  readonly planes: number;
  readonly rot: number;
  readonly f_start: number;
  readonly f_end: number;
  /** Any text, until the preflight has passed. */
  readonly side: string;
  readonly tile: number;
  readonly channel: string;
  readonly name: string;
  readonly t: number;
  /** The earliest start, after the run began. */
  readonly start_s: number;
}

/** A row that has passed the preflight. */
export type CheckedRow = PlanRow & Optics;

/** What is given of a row. NaN and empty text are as good as nothing. */
export type DraftRow = Partial<PlanRow> & { readonly prefix?: string };

/** 0 if the ends and the step make no stack. */
export function planesBetween(start: number, end: number, step: number): number {
  const steps = Math.abs((end - start) / step);
  return Number.isFinite(steps) && Number.isFinite(step) ? roundHalfEven(steps) + 1 : 0;
}

/** Where plane `k` of a row is taken. An axis that stays is NaN. */
export function planeAt(row: PlanRow, k: number): Readonly<Record<StageAxis, number>> {
  const { z_start, z_end, z_step, f_start, f_end } = row;
  const travel = k * z_step;
  const shift = k === 0 || z_end === z_start ? 0 : ((f_end - f_start) * travel) / Math.abs(z_end - z_start);
  const z = z_start + (z_end < z_start ? -travel : travel);
  return { x: row.x_pos, y: row.y_pos, z: tidy(z), f: tidy(f_start + shift), rot: row.rot };
}

/** The move to plane `k`: without the axes that stay, and those that the rig lacks, which count as standing at 0. */
export function targetAt(rig: Rig, row: PlanRow, k: number): Position {
  const plane = planeAt(row, k);
  const moved = STAGE_AXES.filter((axis) => rig.axes[axis] && !Number.isNaN(plane[axis]));
  return Object.fromEntries(moved.map((axis) => [axis, plane[axis]]));
}

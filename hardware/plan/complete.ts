import { ScopeflowError } from '../../engine/errors.js';
import { type Optics, type Side, SIDES } from '../rig/rig.js';
import { type DraftRow, planesBetween, type PlanRow } from './row.js';

const MOST_ROWS = 1e6;

/** Refuses a plan that is too long, before its rows are made. */
export function checkRowCount(count: number, remedy: string): void {
  if (count > MOST_ROWS)
    throw new ScopeflowError(`the plan would have ${count} rows, which is over the limit of a million; ${remedy}`);
}

const numberOr = (given: number | undefined, fallback: number): number =>
  given === undefined || Number.isNaN(given) ? fallback : given;

function withDefaults(draft: DraftRow, defaults: Optics): PlanRow {
  const { x_pos = NaN, y_pos = NaN, z_start = NaN, z_end = NaN, z_step = NaN, rot = NaN, f_start = NaN } = draft;
  return {
    x_pos,
    y_pos,
    z_start,
    z_end,
    z_step: Math.abs(z_step),
    planes: planesBetween(z_start, z_end, z_step),
    rot,
    f_start,
    f_end: numberOr(draft.f_end, f_start),
    laser: draft.laser || defaults.laser,
    intensity: numberOr(draft.intensity, defaults.intensity),
    filter: draft.filter || defaults.filter,
    zoom: draft.zoom || defaults.zoom,
    side: draft.side?.toLowerCase() || defaults.side,
    exposure: numberOr(draft.exposure, defaults.exposure),
    tile: draft.tile ?? NaN,
    channel: draft.channel ?? '',
    name: draft.name ?? '',
    etl_l_offset: draft.etl_l_offset ?? NaN,
    etl_l_amplitude: draft.etl_l_amplitude ?? NaN,
    etl_r_offset: draft.etl_r_offset ?? NaN,
    etl_r_amplitude: draft.etl_r_amplitude ?? NaN,
    t: numberOr(draft.t, 0),
    start_s: numberOr(draft.start_s, 0),
  };
}

/** A row keeps the number it has. The others get that of their place, or the next that is free. */
function tilesOf(rows: readonly PlanRow[]): number[] {
  const placeOf = ({ x_pos, y_pos, z_start, rot, zoom }: PlanRow): string => [x_pos, y_pos, z_start, rot, zoom].join();
  const numbered = rows.filter(({ tile }) => !Number.isNaN(tile));
  const tiles = new Map(numbered.map((row) => [placeOf(row), row.tile]));
  let next = numbered.reduce((free, { tile }) => Math.max(free, tile + 1), 0);
  return rows.map((row) => {
    if (!Number.isNaN(row.tile)) return row.tile;
    const place = placeOf(row);
    if (!tiles.has(place)) tiles.set(place, next++);
    return tiles.get(place) as number;
  });
}

function defaultName({ zoom, laser, filter, side, rot }: PlanRow, tile: number, prefix: string | undefined): string {
  const shutter = SIDES.includes(side as Side) ? SIDES.indexOf(side as Side) : side;
  const name = `Mag${zoom}_Tile${tile}_Ch${laser.replace(' nm', '')}_Flt${filter}_Sh${shutter}_Rot${Math.trunc(rot) || 0}`;
  return (prefix ? `${prefix}_${name}` : name).replace(/[^A-Za-z0-9.-]/gu, '_');
}

/** Fills in all that the rows leave out, but for the ETL values, which the preflight looks up. */
export function completeRows(drafts: readonly DraftRow[], defaults: Optics): PlanRow[] {
  const rows = drafts.map((draft) => withDefaults(draft, defaults));
  const tiles = tilesOf(rows);
  const filters = new Map<string, Set<string>>();
  for (const { laser, filter } of rows) filters.set(laser, (filters.get(laser) ?? new Set<string>()).add(filter));
  const channelOf = ({ laser, filter }: PlanRow): string =>
    filters.get(laser)?.size === 1 ? laser : `${laser} ${filter}`.trim();
  // In place, as copying each row would take most of the time of a long plan.
  return rows.map((row, index) =>
    Object.assign(row, {
      tile: tiles[index],
      channel: row.channel || channelOf(row),
      name: row.name || defaultName(row, tiles[index], drafts[index].prefix),
    }),
  );
}

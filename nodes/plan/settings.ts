import type { Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { percentile } from '../../engine/math/order-statistics.js';
import type { ParamValues } from '../../engine/node/define.js';
import { choice, number, type Param, param, type Schema, text } from '../../engine/node/params.js';
import { checkRowCount, completeRows } from '../../hardware/plan/complete.js';
import type { DraftRow, PlanRow } from '../../hardware/plan/row.js';
import { planTable } from '../../hardware/plan/table.js';
import { type Rig, SIDES } from '../../hardware/rig/rig.js';

/** What each entry of `channels` may override. */
const LIGHT = {
  laser: text({ help: "By default the rig's" }),
  intensity: number({ minimum: 0, maximum: 100, unit: '%', help: "By default the rig's" }),
  filter: text({ help: "By default the rig's" }),
  side: choice([...SIDES, 'each', 'auto'], {
    help: "By default the rig's. `each` gives a left and then a right row; `auto` is right where x is below the median",
  }),
  exposure: number({ exclusiveMinimum: 0, unit: 's', help: "By default the rig's" }),
  fStart: number({ unit: 'µm', help: 'The focus at the first plane; by default it stays' }),
  fEnd: number({ unit: 'µm', help: 'The focus at the end of the stack; by default fStart' }),
};
type Light = Partial<ParamValues<typeof LIGHT>>;

const CHANNEL: Schema = {
  type: 'object',
  additionalProperties: false,
  properties: Object.fromEntries(
    Object.entries<Param>(LIGHT).map(([name, { schema }]) => [
      name,
      schema.type === 'string' ? { ...schema, type: ['string', 'number'] } : schema,
    ]),
  ),
};

function parseChannel(given: Record<keyof Light, string | number>): Light {
  const entries = Object.entries(given).map(([name, value]) => {
    const { schema, parse } = LIGHT[name as keyof Light];
    return [name, parse((schema.type === 'string' ? String(value) : value) as never)];
  });
  return Object.fromEntries(entries) as Light;
}

function nonZero(step: number): number {
  if (step !== 0 && Number.isFinite(step)) return step;
  throw new ScopeflowError(`a step of ${step} gives no planes; give the distance between two`);
}

/** The parameters of every node that makes a plan from positions. */
export const STACK_SETTINGS = {
  zStep: param({ type: 'number', unit: 'µm' }, { default: 5, help: 'Between planes; its sign is ignored' }, nonZero),
  rot: number({ unit: '°', help: 'The rotation; by default it stays' }),
  zoom: text({ help: "By default the rig's" }),
  ...LIGHT,
  channels: param(
    { type: 'array', items: CHANNEL },
    { help: `Maps that each override some of ${Object.keys(LIGHT).join(', ')}, and give a row at every position` },
    (channels: Parameters<typeof parseChannel>[0][]) => channels.map(parseChannel),
  ),
  prefix: text({ help: "What each row's name starts with" }),
};

export const Z_RANGE = {
  zStart: number({ required: true, unit: 'µm', help: 'The first plane' }),
  zEnd: number({ required: true, unit: 'µm', help: 'Where the stack ends; the last plane may pass it by half a step' }),
};

export type Settings = ParamValues<typeof STACK_SETTINGS>;
export type Place = Pick<PlanRow, 'x_pos' | 'y_pos' | 'z_start' | 'z_end'>;

/** What is taken at each position, in order. */
function lightsOf(settings: Settings): Light[] {
  return (settings.channels?.length ? settings.channels : [{}]).flatMap((channel): Light[] => {
    const light = { ...settings, ...channel };
    return light.side === 'each' ? (['left', 'right'] as const).map((side) => ({ ...light, side })) : [light];
  });
}

/** A row for each place and each channel and side. `loop` names what changes most slowly. */
export function planAt(
  places: readonly Place[],
  settings: Settings,
  rig: Rig,
  loop: 'tile' | 'channel' = 'tile',
): Table {
  const { zStep, rot, zoom, prefix } = settings;
  const lights = lightsOf(settings);
  checkRowCount(places.length * lights.length, 'take fewer positions or channels');
  const middle = percentile(
    places.map(({ x_pos }) => x_pos),
    50,
  );
  const rowOf = (place: Place, { laser, intensity, filter, side, exposure, fStart, fEnd }: Light): DraftRow => ({
    ...place,
    z_step: zStep,
    rot,
    zoom,
    prefix,
    laser,
    intensity,
    filter,
    exposure,
    f_start: fStart,
    f_end: fEnd,
    side: side === 'auto' ? (place.x_pos < middle ? 'right' : 'left') : side,
  });
  const drafts =
    loop === 'tile'
      ? places.flatMap((place) => lights.map((light) => rowOf(place, light)))
      : lights.flatMap((light) => places.map((place) => rowOf(place, light)));
  return planTable(completeRows(drafts, rig.defaults));
}

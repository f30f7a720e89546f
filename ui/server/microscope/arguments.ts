/** What each call of the panel may be given. The rig's own names and limits are checked further down. */
import { ScopeflowError } from '../../../engine/errors.js';
import type { Schema } from '../../../engine/node/params.js';
import { violations } from '../../../engine/node/validate.js';
import { quote } from '../../../engine/text/suggest.js';
import { STAGE_AXES } from '../../../hardware/devices/stage.js';
import { isTextColumn, PLAN_COLUMNS } from '../../../hardware/plan/table.js';
import { ETL_COLUMNS } from '../../../hardware/rig/etl-table.js';
import { SIDES } from '../../../hardware/rig/rig.js';
import { TARGETS } from '../../../hardware/sequencer/optimise.js';
import type { MicroscopeCalls } from '../../protocol/microscope.js';
import { MOST_PLAN_ROWS, type PlanCalls } from '../../protocol/plans.js';

/** Bounds also keep out NaN and the infinities, which a message can carry. */
export const within = (minimum: number, maximum: number): Schema => ({ type: 'number', minimum, maximum });

const map = (properties: Record<string, Schema>, ...required: string[]): Schema => ({
  type: 'object',
  properties,
  required,
  additionalProperties: false,
});
const each = (names: readonly string[], schema: Schema): Record<string, Schema> =>
  Object.fromEntries(names.map((name) => [name, schema]));

const NUMBER = within(-1e9, 1e9);
const TEXT: Schema = { type: 'string' };
const PATH: Schema = { type: 'string', minLength: 1 };
const FLAG: Schema = { type: 'boolean' };
const POSITION = map(each(STAGE_AXES, NUMBER));
const SIDES_OF_REGION = ['x', 'y', 'width', 'height'];
const CORNERS = ['xStart', 'xEnd', 'yStart', 'yEnd', 'zStart', 'zEnd', 'zStep'];

export const OPTICS = map({
  ...each(['laser', 'filter', 'zoom'], TEXT),
  side: { enum: SIDES },
  intensity: within(0, 100),
  exposure: { type: 'number', exclusiveMinimum: 0, maximum: 3600 },
});
const ROW = map({
  ...Object.fromEntries(PLAN_COLUMNS.map((name) => [name, isTextColumn(name) ? TEXT : NUMBER])),
  others: { type: 'object', additionalProperties: { type: ['string', 'number'] } },
});
const ROWS: Schema = { type: 'array', items: ROW, maxItems: MOST_PLAN_ROWS };
const PLAN = map(
  {
    rows: ROWS,
    path: PATH,
    only: { type: 'array', items: { type: 'integer', minimum: 0, maximum: MOST_PLAN_ROWS } },
    timelapse: map(
      { count: { type: 'integer', minimum: 1, maximum: 1e6 }, interval: within(0, 1e9) },
      'count',
      'interval',
    ),
  },
  'rows',
  'path',
);

/** Null for a call that takes nothing. */
export const ARGUMENTS: Readonly<Record<keyof (MicroscopeCalls & PlanCalls), Schema | null>> = {
  'microscope.status': null,
  'microscope.arm': null,
  'microscope.disarm': null,
  'microscope.stop': null,
  'microscope.proceed': null,
  'microscope.dismiss': null,
  'microscope.waveforms': null,
  'microscope.live': map({ isOn: FLAG }, 'isOn'),
  'microscope.snap': map({ folder: TEXT }, 'folder'),
  'microscope.frame': map({ after: NUMBER, region: map(each(SIDES_OF_REGION, within(0, 1)), ...SIDES_OF_REGION) }),
  'microscope.set': OPTICS,
  'microscope.view': map({
    binning: { enum: [1, 2, 4] },
    ...each(['isEtlStill', 'areGalvosFrozen', 'alternates'], FLAG),
  }),
  'microscope.move': map({ to: POSITION }, 'to'),
  'microscope.jog': map({ by: POSITION }, 'by'),
  'microscope.place': map({ name: TEXT }, 'name'),
  'microscope.zero': map({ axes: { type: 'array', items: { enum: STAGE_AXES } }, isOn: FLAG }, 'axes', 'isOn'),
  'microscope.tune': map(each(ETL_COLUMNS, within(-100, 100))),
  'microscope.time': map({ name: TEXT, value: NUMBER }, 'name', 'value'),
  'microscope.chooseEtl': map({ path: PATH }),
  'microscope.saveEtl': map({ path: PATH }, 'path'),
  'microscope.search': map(
    {
      target: { enum: Object.keys(TARGETS) },
      range: { type: 'number', exclusiveMinimum: 0, maximum: 1e9 },
      points: { type: 'integer', minimum: 3, maximum: 101 },
      apply: FLAG,
    },
    ...['target', 'points', 'apply'],
  ),
  'microscope.settle': map({ isAccepted: FLAG }, 'isAccepted'),
  'plan.check': PLAN,
  'plan.run': PLAN,
  // The node checks the rest.
  'plan.tile': map(
    {
      ...each([...CORNERS, 'overlap', 'rot', 'fStart', 'fEnd'], NUMBER),
      ...each(['snake', 'loop', 'zoom', 'channels'], {}),
    },
    ...CORNERS,
  ),
  'plan.visit': map({ row: ROW, isEnd: FLAG }, 'row'),
  'plan.load': map({ path: PATH }, 'path'),
  'plan.save': map({ path: PATH, rows: ROWS, replace: FLAG }, 'path', 'rows'),
};

/** The value, if it fits. */
export function checked<T>(name: string, schema: Schema, value: T): T {
  const fault = violations(schema, value).at(0);
  if (fault) throw new ScopeflowError(`${quote(fault.path.join('.') || name)} ${fault.message}`);
  return value;
}

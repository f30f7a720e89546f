import { PLUGINS } from '../../engine/graph/format.js';
import type { Schema } from '../../engine/node/params.js';
import { STAGE_AXES, type StageAxis } from '../devices/stage.js';
import {
  FAULTS,
  type Laser,
  type Optics,
  type Rig,
  type RigAxis,
  type RigCamera,
  SIDES,
  type Simulation,
  type Sweep,
  type Zoom,
} from './rig.js';
import type { Slot } from '../devices/selector.js';

export const RIG_VERSION = 1;
export const SIMULATED = 'simulated';

type Named<T> = Readonly<Record<string, T>>;

/** A rig file that fits `RIG_FILE`, with the defaults of that schema filled in. */
export interface RigFile {
  readonly name?: string;
  readonly devices: Named<{ readonly driver: string } & Named<unknown>>;
  readonly camera?: RigCamera;
  readonly axes: Readonly<Partial<Record<StageAxis, RigAxis>>>;
  readonly places: Named<Readonly<Partial<Record<StageAxis, number>>>>;
  readonly filterWheel?: { readonly device?: string; readonly filters: Named<Slot> };
  readonly zoom?: { readonly device?: string; readonly exchangeFocus?: number; readonly zooms: Named<Zoom> };
  readonly lasers: Named<Laser>;
  readonly shutters?: Rig['shutters'] & Partial<Record<'left' | 'right' | 'main' | 'switch', string>>;
  readonly sweep?: Sweep;
  readonly defaults: Partial<Optics> & Pick<Optics, 'intensity'>;
  readonly simulation: Simulation;
}

/** A file with mistakes in it may lack any value. */
export type Patchy<T> = T extends readonly (infer Item)[]
  ? readonly (Patchy<Item> | undefined)[]
  : T extends object
    ? { readonly [Key in keyof T]?: Patchy<T[Key]> }
    : T;

/** A name may be written as a number. */
export const TEXT = ['string', 'number'] as const;

const text = (description: string): Schema => ({ type: TEXT, minLength: 1, description });
const number = (description: string, more: Schema = {}): Schema => ({ type: 'number', description, ...more });
const positive = (description: string, more: Schema = {}): Schema =>
  number(description, { exclusiveMinimum: 0, ...more });
const percent = (description: string, fallback: number): Schema =>
  number(description, { minimum: 0, maximum: 100, default: fallback, unit: '%' });
const flag = (description: string): Schema => ({ type: 'boolean', default: false, description });
const part = (description: string, properties: Named<Schema>, required: readonly string[] = []): Schema => ({
  type: 'object',
  description,
  properties,
  required,
  additionalProperties: false,
});
const mapOf = (description: string, values: Schema): Schema => ({
  type: 'object',
  description,
  additionalProperties: values,
});
/** It may be left out, or written without a value. */
const optional = (schema: Schema): Schema => ({ ...schema, type: ['object', 'null'] });
const orEmpty = (schema: Schema): Schema => ({ ...optional(schema), default: {} });
const eachAxis = (schemaOf: (unit: string) => Schema): Named<Schema> =>
  Object.fromEntries(STAGE_AXES.map((axis) => [axis, schemaOf(axis === 'rot' ? '°' : 'µm')]));

const device = (kind: string): Schema => text(`The name of ${kind} under "devices"`);
const SLOT: Schema = {
  type: ['integer', 'string', 'array'],
  items: { type: 'integer' },
  description: "The device's own number or letter for it; a list for a pair of wheels",
};

const axis = (unit: string): Schema =>
  part(
    'An axis of a motion controller',
    {
      device: device('a motion controller'),
      axis: text("The controller's name for the axis"),
      min: number('The lowest position allowed', { unit }),
      max: number('The highest position allowed', { unit }),
      tolerance: positive('How far from its target a move may end', { unit, default: unit === 'µm' ? 2 : 0.1 }),
      scale: number(`The controller's units for each ${unit}; by default the driver's`),
      speed: positive('Sent to the controller on connecting', { unit: `${unit}/s` }),
    },
    ['device', 'axis', 'min', 'max'],
  );

const analog = (description: string, properties: Named<Schema>): Schema =>
  part(
    description,
    {
      line: text('An analog output, such as Dev1/ao0'),
      min: number('The lowest voltage allowed', { unit: 'V' }),
      max: number('The highest voltage allowed', { unit: 'V' }),
      ...properties,
    },
    ['line', 'min', 'max'],
  );

const GALVO = analog('The mirror that draws the sheet', {
  frequency: positive('Of the sawtooth', { unit: 'Hz', default: 99.9 }),
  amplitude: number("Half its swing, before the zoom's galvoScale", { unit: 'V', default: 1 }),
  offset: number('Its middle', { unit: 'V', default: 0 }),
  duty: percent('The share of a period in which it rises', 50),
  phase: number('At the start of a sweep', { unit: '°', default: 90 }),
});

const lens = (delay: number, rise: number, fall: number): Schema =>
  analog('The tunable lens that moves the waist', {
    delay: percent('Before the ramp', delay),
    rise: percent('The rising part', rise),
    fall: percent('The falling part', fall),
  });

const pulse = (delay: number, width: number): Named<Schema> => ({
  delay: percent('Before the pulse', delay),
  width: percent('Its length', width),
});
const counter = (description: string, delay: number): Schema =>
  part(description, { line: text('A counter, such as /Dev1/ctr0'), ...pulse(delay, 1) }, ['line']);

const SWEEP = part(
  'What is played for each frame',
  {
    device: device('the card that owns every line of this file'),
    sampleRate: positive('Of the analog outputs', { unit: 'Hz', default: 100_000 }),
    duration: positive('Of one sweep', { unit: 's', default: 0.2 }),
    trigger: part(
      'A wire that starts all outputs together',
      { out: text('The digital line that gives the pulse'), in: text('The terminal that it is wired to') },
      ['out', 'in'],
    ),
    camera: counter('The pulse that starts the exposure', 10),
    laser: orEmpty(
      part('When the laser shines', {
        ...pulse(10, 87),
        blanking: { enum: ['frame', 'stack'], default: 'frame', description: 'Enable it for each frame, or stack' },
      }),
    ),
    stage: counter('The pulse on which the controller steps z and f', 92.5),
    galvo: orEmpty(part('The galvo mirrors', { left: GALVO, right: GALVO })),
    etl: orEmpty(
      part('The tunable lenses', {
        table: text('The file of offsets and amplitudes, relative to this one'),
        left: lens(7.5, 85, 2.5),
        right: lens(2.5, 5, 85),
      }),
    ),
  },
  ['device'],
);

const CAMERA = part(
  'The camera',
  {
    device: device('a camera'),
    width: { type: 'integer', minimum: 1, maximum: 65_535, unit: 'px', description: 'Of the turned frame' },
    height: { type: 'integer', minimum: 1, maximum: 65_535, unit: 'px', description: 'Of the turned frame' },
    rotate: { enum: [0, 90, 180, 270], default: 0, description: 'As in image.orient' },
    flipX: flag('As in image.orient'),
    flipY: flag('As in image.orient'),
    lineTime: positive('From line to line of a rolling readout', { unit: 's' }),
  },
  ['device', 'width', 'height'],
);

const ZOOM = part(
  'The zoom, or a turret of objectives',
  {
    device: text('Without one, it is changed by hand'),
    exchangeFocus: number('Where f retreats to while the objective changes', { unit: 'µm' }),
    zooms: mapOf(
      'By name',
      part(
        'One magnification',
        {
          position: SLOT,
          pixelSize: positive('In the specimen, before binning', { unit: 'µm' }),
          galvoScale: number("Multiplies the galvos' amplitude", { minimum: 0, default: 1 }),
        },
        ['pixelSize'],
      ),
    ),
  },
  ['zooms'],
);

const LASER = part(
  'One laser',
  {
    enable: text('The digital line that lets it shine'),
    level: text('The analog output that sets its power'),
    maxVolts: positive('At full power', { unit: 'V' }),
  },
  ['enable', 'level', 'maxVolts'],
);

const SIMULATION = part('How the simulated devices behave', {
  specimen: { enum: ['beads', 'cells'], default: 'beads', description: 'What the camera sees' },
  seed: { type: 'integer', minimum: 0, default: 0, description: 'Of the specimen and the noise' },
  realTime: { type: 'boolean', description: 'Whether waits take time; by default only in the editor' },
  stageError: number('Of each move, root mean square', { minimum: 0, default: 0, unit: 'µm' }),
  log: text('A file for every command and state, relative to this one'),
  faults: {
    type: 'array',
    default: [],
    description: 'Failures to rehearse',
    items: part(
      'One failure',
      {
        device: device('a simulated device'),
        fault: { enum: FAULTS, description: 'What goes wrong' },
        after: { type: 'integer', minimum: 0, default: 0, description: 'The commands or frames that go well first' },
      },
      ['device', 'fault'],
    ),
  },
});

export const RIG_DEVICE: Schema = {
  type: 'object',
  required: ['driver'],
  properties: { driver: { type: 'string', description: `What talks to it, or ${SIMULATED}` } },
};

/** A rig file, leaving aside what each driver allows. */
export const RIG_FILE: Schema = part(
  'A microscope',
  {
    scopeflowRig: { enum: [RIG_VERSION], description: 'The version of the format' },
    name: text("By default the file's"),
    plugins: PLUGINS,
    devices: orEmpty(mapOf('By name, each with its driver and the settings of that', RIG_DEVICE)),
    camera: optional(CAMERA),
    axes: orEmpty(part('The stage, and the detection focus f', eachAxis(axis))),
    places: orEmpty(
      mapOf(
        'Positions by name',
        part(
          'Axes that are left out stay',
          eachAxis((unit) => number('Absolute', { unit })),
        ),
      ),
    ),
    filterWheel: optional(
      part(
        'The emission filters',
        { device: text('Without one, it is turned by hand'), filters: mapOf('By name', SLOT) },
        ['filters'],
      ),
    ),
    zoom: optional(ZOOM),
    lasers: orEmpty(mapOf('By name, such as 488 nm', LASER)),
    shutters: optional(
      part('Digital lines: left and right, or main and switch', {
        left: text('High opens the left side'),
        right: text('High opens the right side'),
        main: text('High lets the light through'),
        switch: text('High sends it to the right side'),
      }),
    ),
    sweep: optional(SWEEP),
    defaults: orEmpty(
      part('The settings at the start, and of a plan that gives none', {
        laser: text('By default the first'),
        intensity: percent("Of the laser's maxVolts", 10),
        filter: text('By default the first'),
        zoom: text('By default the first'),
        side: { enum: SIDES, description: 'Where the light comes from; by default left' },
        exposure: positive('By default 0.02, or the sweep if that is shorter', { unit: 's' }),
      }),
    ),
    simulation: orEmpty(SIMULATION),
  },
  ['scopeflowRig'],
);

import { describe } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode, type ParamValues } from '../../engine/node/define.js';
import { choice, number, path, text } from '../../engine/node/params.js';
import { imageOf } from '../../engine/pixels/memory.js';
import { etlTableOf, etlValuesFor } from '../../hardware/rig/etl-table.js';
import { RIG } from '../../hardware/rig/facility.js';
import { SIDES } from '../../hardware/rig/rig.js';
import { checkNames } from '../../hardware/rig/vocabulary.js';
import { pulse, ramp, sawtooth, sharesFault, square, type Timing } from '../../hardware/waveforms/shapes.js';
import { sweepOf } from '../../hardware/waveforms/sweep.js';

const SHAPES = { ramp, sawtooth, square, pulse };
const SHARE = { minimum: 0, maximum: 100, unit: '%' };

const PARAMS = {
  method: choice(['ramp', 'sawtooth', 'square', 'pulse', 'sweep'], { default: 'ramp', help: 'The shape' }),
  sampleRate: number({ exclusiveMinimum: 0, unit: 'Hz', help: "By default the rig's" }),
  duration: number({ minimum: 0, unit: 's', help: "By default the rig's" }),
  amplitude: number({ default: 1, unit: 'V', help: 'A: half the swing, or the level of a pulse' }),
  offset: number({ default: 0, unit: 'V', help: 'O: the middle, or the level around a pulse' }),
  delay: number({ ...SHARE, help: 'Before a ramp (by default 7.5) or a pulse (10)' }),
  rise: number({ ...SHARE, default: 85, help: 'The rising part of a ramp' }),
  fall: number({ ...SHARE, default: 2.5, help: 'The falling part of a ramp' }),
  width: number({ ...SHARE, default: 87, help: 'The length of a pulse' }),
  frequency: number({ default: 99.9, minimum: 0, unit: 'Hz', help: 'Of a sawtooth or a square wave' }),
  duty: number({ ...SHARE, default: 50, help: 'The part of a period in which it rises, or is high' }),
  phase: number({ default: 90, unit: '°', help: 'Of the first sample' }),
  laser: text({ help: "Of a sweep; by default the rig's" }),
  intensity: number({ ...SHARE, help: "Of a sweep; by default the rig's" }),
  zoom: text({ help: "Of a sweep; by default the rig's" }),
  side: choice(SIDES, { help: "Of a sweep; by default the rig's" }),
  etlTable: path({ help: "For a sweep, an ETL table in place of the rig's" }),
};

const delayOf = ({ method, delay }: ParamValues<typeof PARAMS>): number => delay ?? (method === 'pulse' ? 10 : 7.5);

function signalOf(channels: readonly { name?: string; volts: Float64Array }[], { sampleRate }: Timing): Image {
  const { length } = channels[0].volts;
  const samples = new Float32Array(channels.length * length);
  channels.forEach(({ volts }, index) => samples.set(volts, index * length));
  const description = describe({
    shape: { c: channels.length, x: length },
    dtype: 'float32',
    channels: channels.map(({ name }) => (name === undefined ? {} : { name })),
    metadata: { sampleRate: `${sampleRate}` },
  });
  return imageOf(description, samples);
}

export const generate = defineNode({
  type: 'waveform.generate',
  summary: 'Computes the voltages for a galvo, a tunable lens or a laser, or all that the rig plays for a frame.',
  help: `The image is one row of N = ⌊sampleRate · duration⌋ volts, at most 10 million. A share of q % is ⌊N·q/100⌋ samples,
and shares that add up to over 100 are refused. Both round down only what is more than 10⁻⁶ short of a whole number.

| \`method\` | Sample i |
| --- | --- |
| \`ramp\` | With D, R and F samples of \`delay\`, \`rise\` and \`fall\`: O + A(2j/R − 1) for j = i − D in [0, R); O + A(1 − 2j/F) for j = i − D − R in [0, F); else O − A |
| \`sawtooth\` | With u the fractional part of frequency·i/sampleRate + phase/360, and w = duty/100: O + A(2u/w − 1) if u < w, else O + A(1 − 2(u − w)/(1 − w)) |
| \`square\` | O + A if u < w, else O − A |
| \`pulse\` | A (not O + A) for \`width\` after \`delay\`, else O |
| \`sweep\` | What the rig plays for a frame, as the channels \`galvo_left\`, \`galvo_right\`, \`etl_left\`, \`etl_right\`, each laser by name, and \`camera\` |

In a sweep the galvos' amplitude is multiplied by the zoom's \`galvoScale\`, and the galvo and lens of a side that is not in
use rest at their offsets. The chosen laser pulses to maxVolts · intensity/100, and its last sample is 0. The camera's pulse
is 5 V. A voltage outside a line's range is refused. The node reads the rig and touches no device.`,
  outputs: { image: 'image' },
  params: PARAMS,
  check(params) {
    const { method, rise, fall, width } = params;
    if (method !== 'ramp' && method !== 'pulse') return;
    const fault = sharesFault({ delay: delayOf(params), ...(method === 'ramp' ? { rise, fall } : { width }) });
    if (fault) throw new ScopeflowError(fault);
  },
  async run(_, params, work) {
    const rig = await work.facilities.use(RIG);
    const { method, sampleRate = rig.sweep?.sampleRate, duration = rig.sweep?.duration } = params;
    if (sampleRate === undefined || duration === undefined)
      throw new ScopeflowError('the rig has no "sweep"; add that part to it, or give sampleRate and duration');
    const timing = { sampleRate, duration };
    if (method !== 'sweep')
      return { image: signalOf([{ volts: SHAPES[method](timing, { ...params, delay: delayOf(params) }) }], timing) };

    const { defaults } = rig;
    const {
      laser = defaults.laser,
      intensity = defaults.intensity,
      zoom = defaults.zoom,
      side = defaults.side,
    } = params;
    checkNames(rig, { laser, zoom, side });
    const lenses = etlValuesFor(rig, await etlTableOf(rig, params.etlTable, work), { laser, zoom });
    const timed = { ...rig, sweep: rig.sweep && { ...rig.sweep, ...timing } };
    const channels = sweepOf(timed, { laser, intensity, zoom, side, ...lenses });
    if (channels.length === 0) throw new ScopeflowError('the rig has no galvo, lens, laser or camera line to play');
    return { image: signalOf(channels, timing) };
  },
});

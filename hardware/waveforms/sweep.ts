import { ScopeflowError } from '../../engine/errors.js';
import { tidy } from '../../engine/math/decimals.js';
import type { AnalogLine, Waveforms } from '../devices/daq.js';
import { ETL_OF } from '../rig/etl-table.js';
import { type Arm, ARMS, type EtlValues, type Galvo, type Optics, type Rig, type Sweep } from '../rig/rig.js';
import { checkNames } from '../rig/vocabulary.js';
import { pulse, ramp, samplesIn, sawtooth, steady, sweepLength, type Swing } from './shapes.js';

const TRIGGER_VOLTS = 5;

/** What decides a sweep. With an intensity of 0 it is dark. */
export interface SweepSettings extends Pick<Optics, 'laser' | 'intensity' | 'zoom' | 'side'>, EtlValues {
  /** In place of the rig's. The zoom still scales the amplitude. */
  readonly galvo?: Readonly<Partial<Record<Arm, Partial<Omit<Galvo, keyof AnalogLine>>>>>;
}

/** A line that a sweep drives. */
export interface Output extends AnalogLine {
  /** `galvo_left`, `galvo_right`, `etl_left`, `etl_right`, a laser's name, or `camera`. */
  readonly name: string;
  /** The camera's line is a counter, which gives a pulse and takes no samples. */
  readonly isCounter?: true;
}

export interface SweepChannel extends Output {
  readonly volts: Float64Array;
}

function sweepIn({ sweep }: Rig): Sweep {
  if (sweep) return sweep;
  throw new ScopeflowError('the rig has no "sweep", so nothing plays waveforms; add that part to the rig file');
}

const outputOf = (name: string, { line, min, max }: AnalogLine): Output => ({ name, line, min, max });

/** The lines that the rig has, in the order of a sweep's channels. */
export function outputsOf(rig: Rig): Output[] {
  const sweep = sweepIn(rig);
  const beams = (['galvo', 'etl'] as const).flatMap((part) =>
    ARMS.flatMap((arm) => (sweep[part][arm] ? [outputOf(`${part}_${arm}`, sweep[part][arm])] : [])),
  );
  const lasers = [...rig.lasers].map(([name, { level, maxVolts }]) => ({ name, line: level, min: 0, max: maxVolts }));
  const camera = sweep.camera && { name: 'camera', line: sweep.camera.line, min: 0, max: TRIGGER_VOLTS };
  return [...beams, ...lasers, ...(camera ? [{ ...camera, isCounter: true as const }] : [])];
}

/** How a galvo or a lens moves while its side is in use. */
interface Motion extends Swing {
  readonly output: Output;
  readonly arm: Arm;
  readonly sample: (swing: Swing) => Float64Array;
}

/** No sample is computed until it is asked for: the preflight calls this for every row. */
export function motionsOf(rig: Rig, settings: Omit<SweepSettings, 'side'>): Motion[] {
  const sweep = sweepIn(rig);
  const scale = rig.zoom?.zooms.get(settings.zoom)?.galvoScale ?? 1;
  const galvos = ARMS.flatMap((arm) => {
    const [own, changes] = [sweep.galvo[arm], settings.galvo?.[arm]];
    if (!own) return [];
    const galvo = changes ? { ...own, ...changes } : own;
    const sample = (swing: Swing): Float64Array => sawtooth(sweep, { ...galvo, ...swing });
    return {
      output: outputOf(`galvo_${arm}`, own),
      arm,
      offset: galvo.offset,
      amplitude: galvo.amplitude * scale,
      sample,
    };
  });
  const lenses = ARMS.flatMap((arm) => {
    const lens = sweep.etl[arm];
    if (!lens) return [];
    const [offset, amplitude] = ETL_OF[arm].map((column) => settings[column]);
    const sample = (swing: Swing): Float64Array => ramp(sweep, { ...lens, ...swing });
    return { output: outputOf(`etl_${arm}`, lens), arm, offset, amplitude, sample };
  });
  return [...galvos, ...lenses];
}

/** Why a line cannot give these voltages, if it cannot. */
export function voltageFault({ name, min, max }: Output, volts: ArrayLike<number>): string | undefined {
  let worst: number | undefined;
  const excess = (value: number): number => Math.max(min - value, value - max);
  for (let index = 0; index < volts.length; index++) {
    const value = volts[index];
    if (Number.isNaN(value)) return `${name} would get a voltage of NaN; give it a number`;
    if (excess(value) > (worst === undefined ? 0 : excess(worst))) worst = value;
  }
  if (worst === undefined) return undefined;
  return `${name} would get a voltage of ${tidy(worst)} V, outside its range of ${min} to ${max} V; change the offset or amplitude`;
}

export function checkVolts(output: Output, volts: ArrayLike<number>): void {
  const fault = voltageFault(output, volts);
  if (fault) throw new ScopeflowError(fault);
}

/** What the rig plays for a frame. Unknown names and voltages out of range are refused. */
export function sweepOf(rig: Rig, settings: SweepSettings): SweepChannel[] {
  const sweep = sweepIn(rig);
  const { laser, intensity, zoom, side } = settings;
  checkNames(rig, { laser, zoom, side });
  if (!(intensity >= 0 && intensity <= 100))
    throw new ScopeflowError(`an intensity of ${intensity} % is outside the laser's voltages; give 0 to 100`);
  const motions = motionsOf(rig, settings);
  const voltsOf = ({ name, max, isCounter }: Output): Float64Array => {
    const motion = motions.find((other) => other.output.name === name);
    if (motion) return side === 'both' || side === motion.arm ? motion.sample(motion) : steady(sweep, motion.offset);
    if (isCounter && sweep.camera) return pulse(sweep, { ...sweep.camera, amplitude: max, offset: 0 });
    const amplitude = name === laser ? max * (intensity / 100) : 0;
    // A card holds its last sample.
    return pulse(sweep, { ...sweep.laser, amplitude, offset: 0 }).fill(0, -1);
  };
  return outputsOf(rig).map((output) => {
    const volts = voltsOf(output);
    checkVolts(output, volts);
    return { ...output, volts };
  });
}

/** A sweep as a card takes it. With `stepsStage` it also has the pulse of `sweep.stage`, if the rig has that. */
export function waveformsOf(rig: Rig, settings: SweepSettings, { stepsStage = false } = {}): Waveforms {
  const sweep = sweepIn(rig);
  const { sampleRate, trigger } = sweep;
  const seconds = (share: number): number => samplesIn(sweepLength(sweep), share) / sampleRate;
  const pulses = [sweep.camera, stepsStage ? sweep.stage : undefined].flatMap((counter) =>
    counter ? [{ line: counter.line, delay: seconds(counter.delay), width: seconds(counter.width) }] : [],
  );
  return { sampleRate, analog: sweepOf(rig, settings).filter(({ isCounter }) => !isCounter), pulses, trigger };
}

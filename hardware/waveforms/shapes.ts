import { ScopeflowError } from '../../engine/errors.js';
import { tidy } from '../../engine/math/decimals.js';

const MOST_SAMPLES = 1e7;

export interface Timing {
  /** In Hz. */
  readonly sampleRate: number;
  /** In seconds. */
  readonly duration: number;
}

/** In volts. */
export interface Swing {
  readonly amplitude: number;
  readonly offset: number;
}

/** In per cent of the whole. */
type Shares<Name extends string> = Readonly<Record<Name, number>>;
/** In Hz, per cent and degrees. */
type Period = Readonly<Record<'frequency' | 'duty' | 'phase', number>>;

/** The allowance keeps 100000 × 0.073 from being 7299. */
const whole = (count: number): number => Math.floor(count + 1e-6);

export const sweepLength = ({ sampleRate, duration }: Timing): number => whole(sampleRate * duration);
export const samplesIn = (length: number, share: number): number => whole((length * share) / 100);

export function lengthFault(timing: Timing): string | undefined {
  const [length, given] = [sweepLength(timing), `${timing.duration} s at ${timing.sampleRate} Hz`];
  if (length < 1) return `${given} gives no samples; raise duration or sampleRate`;
  if (length > MOST_SAMPLES) return `${given} is over the limit of 10 million samples; lower duration or sampleRate`;
  return undefined;
}

export function sharesFault(shares: Shares<string>): string | undefined {
  const sum = tidy(Object.values(shares).reduce((total, share) => total + share, 0));
  return sum > 100 ? `${Object.keys(shares).join(' + ')} is ${sum} %, which is over 100; shorten one` : undefined;
}

function checkedLength(timing: Timing, shares: Shares<string> = {}): number {
  const fault = lengthFault(timing) ?? sharesFault(shares);
  if (fault) throw new ScopeflowError(fault);
  return sweepLength(timing);
}

/** `level` runs from −1 to 1. */
function sampled(length: number, { amplitude, offset }: Swing, level: (index: number) => number): Float64Array {
  const volts = new Float64Array(length);
  for (let index = 0; index < length; index++) volts[index] = tidy(offset + amplitude * level(index));
  return volts;
}

export const steady = (timing: Timing, volts: number): Float64Array =>
  new Float64Array(checkedLength(timing)).fill(volts);

export function ramp(timing: Timing, shape: Swing & Shares<'delay' | 'rise' | 'fall'>): Float64Array {
  const length = checkedLength(timing, { delay: shape.delay, rise: shape.rise, fall: shape.fall });
  const [delay, rise, fall] = [shape.delay, shape.rise, shape.fall].map((share) => samplesIn(length, share));
  return sampled(length, shape, (index) => {
    const since = index - delay;
    if (since < 0 || since >= rise + fall) return -1;
    return since < rise ? (2 * since) / rise - 1 : 1 - (2 * (since - rise)) / fall;
  });
}

function periodic(timing: Timing, shape: Swing & Period, level: (turn: number, duty: number) => number): Float64Array {
  return sampled(checkedLength(timing), shape, (index) => {
    const turns = (shape.frequency * index) / timing.sampleRate + shape.phase / 360;
    // Just below a whole turn, the difference can round to 1.
    return level((turns - Math.floor(turns)) % 1, shape.duty / 100);
  });
}

export const sawtooth = (timing: Timing, shape: Swing & Period): Float64Array =>
  periodic(timing, shape, (turn, duty) => (turn < duty ? (2 * turn) / duty - 1 : 1 - (2 * (turn - duty)) / (1 - duty)));

export const square = (timing: Timing, shape: Swing & Period): Float64Array =>
  periodic(timing, shape, (turn, duty) => (turn < duty ? 1 : -1));

/** It rises to `amplitude` itself, not to `offset + amplitude`. */
export function pulse(timing: Timing, shape: Swing & Shares<'delay' | 'width'>): Float64Array {
  const length = checkedLength(timing, { delay: shape.delay, width: shape.width });
  const start = samplesIn(length, shape.delay);
  return steady(timing, shape.offset).fill(shape.amplitude, start, start + samplesIn(length, shape.width));
}

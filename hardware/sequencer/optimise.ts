import { indices } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import { ScopeflowError } from '../../engine/errors.js';
import { tidy } from '../../engine/math/decimals.js';
import { peakOf, sharpnessOf } from '../../engine/math/sharpness.js';
import type { Microscope } from '../microscope/microscope.js';
import { checkLimits } from '../microscope/motion.js';
import { ETL_OF } from '../rig/etl-table.js';
import type { EtlValues } from '../rig/rig.js';
import { sweepOf } from '../waveforms/sweep.js';
import { shooting } from './snaps.js';

/** The default range of each, and the shares of the width and the height that are scored. */
export const TARGETS = {
  focus: { range: 300, unit: 'µm', width: 1 / 4, height: 1 / 4 },
  'etl-offset': { range: 0.2, unit: 'V', width: 1 / 4, height: 1 },
  'etl-amplitude': { range: 0.1, unit: 'V', width: 1, height: 1 / 4 },
} as const;

export interface Search {
  readonly target: keyof typeof TARGETS;
  readonly around?: number;
  readonly range?: number;
  readonly points: number;
  readonly apply: boolean;
  readonly psfRadius: number;
  readonly onTrial?: (trial: Trial) => void;
}

export type Trial = Readonly<Record<'pass' | 'value' | 'score', number>>;

/** A setting that can be searched. */
interface Knob {
  readonly present: number;
  /** Refuses a value that is out of reach. */
  check(value: number): void;
  /** Prepares a trial, and gives what its frame is to be taken with. */
  attempt(value: number): Promise<Partial<EtlValues>>;
  keep(value: number): Promise<void>;
  restore(): Promise<void>;
}

async function focusKnob({ motion, rig }: Microscope, signal: AbortSignal): Promise<Knob> {
  const { f: present = NaN } = await motion.read(['f']);
  const keep = (f: number): Promise<void> => motion.moveTo({ f }, signal);
  return {
    present,
    check: (f) => checkLimits(rig, { f }),
    attempt: (f) => keep(f).then(() => ({})),
    keep,
    restore: () => keep(present),
  };
}

async function lensKnob(microscope: Microscope, target: Search['target']): Promise<Knob> {
  const optics = microscope.optics.value;
  if (optics.side === 'both')
    throw new ScopeflowError(
      'a lens is tuned with its own side alone, but the side is both; choose left or right with shutter.set',
    );
  if (!microscope.rig.sweep?.etl[optics.side])
    throw new ScopeflowError(`the rig has no tunable lens on the ${optics.side}; add it under sweep.etl`);
  const column = ETL_OF[optics.side][target === 'etl-offset' ? 0 : 1];
  const etl = await microscope.etl();
  return {
    present: etl[column],
    check(value) {
      try {
        sweepOf(microscope.rig, { ...optics, ...etl, [column]: value });
      } catch (error) {
        throw error instanceof ScopeflowError
          ? new ScopeflowError(`the search would leave the limits: ${error.reason}`)
          : error;
      }
    },
    attempt: (value) => Promise.resolve({ [column]: value }),
    keep: (value) => Promise.resolve(microscope.tune({ [column]: value })),
    restore: () => Promise.resolve(),
  };
}

/** Finds the value that gives the sharpest frames, within `Microscope.use`. */
export async function optimise(
  microscope: Microscope,
  search: Search,
  work: Work,
  signal: AbortSignal,
): Promise<{ value: number; trials: Trial[] }> {
  const target = TARGETS[search.target];
  const knob = await (search.target === 'focus' ? focusKnob(microscope, signal) : lensKnob(microscope, search.target));
  const { around = knob.present, range = target.range, points } = search;
  const spread = (centre: number, reach: number): number[] =>
    indices(points).map((i) => tidy(centre + reach * ((2 * i) / (points - 1) - 1)));
  for (const value of [around - range, around + range]) knob.check(tidy(value));

  const trials: Trial[] = [];
  const scan = async (pass: number, values: number[]): Promise<number[]> => {
    for (const value of values) {
      const score = await shooting(microscope, await knob.attempt(value), work, signal, async (shoot) => {
        using frame = await shoot();
        const [width, height] = [frame.width * target.width, frame.height * target.height].map((length) =>
          Math.max(1, Math.floor(length)),
        );
        using region = frame.crop((frame.height - height) >> 1, (frame.width - width) >> 1, height, width);
        return await sharpnessOf(region, search.psfRadius, work);
      });
      trials.push({ pass, value, score });
      search.onTrial?.({ pass, value, score });
    }
    return trials.slice(-points).map(({ score }) => score);
  };
  const peakIn = (values: number[], scores: number[]): number =>
    tidy(values[0] + peakOf(scores) * (values[1] - values[0]));

  const coarse = spread(around, range);
  const scores = await scan(0, coarse);
  const best = scores.indexOf(Math.max(...scores));
  if (best <= 0 || best === points - 1) {
    await knob.restore();
    throw new ScopeflowError(
      `the sharpest frame is at an end of the range, ${coarse[Math.max(best, 0)]} ${target.unit}, so the best value may lie beyond it; move "around" that way or widen "range", and see that the specimen is lit`,
    );
  }
  const fine = spread(peakIn(coarse, scores), coarse[1] - coarse[0]);
  try {
    // It can reach half a step beyond the first.
    for (const end of [fine[0], fine[points - 1]]) knob.check(end);
  } catch (error) {
    await knob.restore();
    throw error;
  }
  const value = peakIn(fine, await scan(1, fine));
  await (search.apply ? knob.keep(value) : knob.restore());
  return { value, trials };
}

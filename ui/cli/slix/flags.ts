import { type Command, InvalidArgumentError, Option } from 'commander';
import { positiveCount } from '../flags.js';

/** The flags that choose maps, in the words of their help. The first six apply if none is given. */
export const CHOICES = {
  peaks: 'the numbers of significant and other peaks',
  peakprominence: 'the mean prominence',
  peakwidth: 'the mean width',
  peakdistance: 'the distance of two peaks',
  direction: 'up to three directions',
  inclination_sign: 'the inclination sign',
  unit_vectors: 'unit vectors of the directions, as NIfTI',
};

export type Choice = keyof typeof CHOICES;

export type Smoothing =
  | { readonly method: 'savgol'; readonly window: number; readonly order: number }
  | { readonly method: 'fourier'; readonly cutoff: number; readonly softness: number };

export interface SlixFlags extends Partial<Readonly<Record<Choice, true>>> {
  readonly input: readonly string[];
  readonly output: string;
  readonly output_type: string;
  readonly optional?: true;
  readonly detailed?: true;
  readonly roisize?: number;
  readonly thinout?: number;
  readonly with_mask?: true;
  readonly mask_threshold?: number | 'auto';
  readonly with_smoothing?: true;
  readonly smoothing?: readonly string[];
  readonly prominence_threshold?: number;
  readonly target_peak_height?: number;
  readonly no_centroids?: true;
  readonly correctdir?: number;
  readonly direction_strategy?: string;
  readonly search: string;
  readonly distance_mode?: string;
  readonly num_procs?: number;
}

const numberThat =
  (is: string, fits: (value: number) => boolean = () => true) =>
  (text: string): number => {
    if (text.trim() !== '' && Number.isFinite(Number(text)) && fits(Number(text))) return Number(text);
    throw new InvalidArgumentError(`It must be ${is}.`);
  };

const blockSize = numberThat('a whole number from 1', (size) => Number.isInteger(size) && size >= 1);
const threshold = (text: string): number | 'auto' => (text === 'auto' ? text : numberThat('a number, or auto')(text));

/** Gives a command the flags of SLIXParameterGenerator 1.2 and 2.4. */
export function withSlixFlags(command: Command): Command {
  const oneOf = (flags: string, help: string, ...choices: string[]): Option => new Option(flags, help).choices(choices);
  command
    .requiredOption('-i, --input <stack...>', 'stacks, or folders with a file for each angle')
    .requiredOption('-o, --output <folder>', 'where to write the maps')
    .addOption(
      oneOf('--output_type <type>', 'format of the maps', 'tiff', 'tif', 'nii', 'nii.gz', 'h5').default('tiff'),
    )
    .option('--force', 'replace files that scopeflow did not write')
    .option('--num_procs <n>', 'the same as --threads, which here is at most 16 by default', positiveCount)
    .option('--disable_gpu', 'accepted, and has no effect')
    .optionsGroup('Preparing the stack:')
    .option('-r, --roisize <n>', 'average blocks of n × n pixels; maps keep their size', blockSize)
    .addOption(new Option('--thinout <n>', 'the same, but maps shrink').argParser(blockSize).conflicts('roisize'))
    .option('--smoothing <method...>', 'savgol [WINDOW [ORDER]], or fourier [CUTOFF [SOFTNESS]]')
    .addOption(new Option('--with_smoothing', 'smooth as savgol 45 2, without saving the stack').conflicts('smoothing'))
    .option('--with_mask', 'leave out the background')
    .option('--mask_threshold <level>', 'least maximum of tissue (default: 10), or auto as in SLIX 2.4', threshold)
    .optionsGroup('Evaluating the profiles:')
    .option(
      '--prominence_threshold <share>',
      'least prominence of a significant peak (default: 0.08)',
      numberThat('a number from 0', (share) => share >= 0),
    )
    .option(
      '--target_peak_height <share>',
      'where the tip of a peak starts, for its centroid (default: 0.94)',
      numberThat('from 0 to below 1', (share) => share >= 0 && share < 1),
    )
    .option('--no_centroids', 'leave each peak at its angle')
    .option('--correctdir <degrees>', 'angle to take off every direction', numberThat('a number'))
    .addOption(
      oneOf('--direction_strategy <name>', 'what a bad pair costs; by default strict', 'strict', 'safe', 'unsafe'),
    )
    .addOption(
      oneOf('--search <reach>', 'circle does not depend on the first azimuth', 'slix', 'circle').default('slix'),
    )
    .addOption(oneOf('--distance_mode <mode>', 'mean gives the distance map of SLIX 2.4', 'two-peaks', 'mean'))
    .optionsGroup('Choosing maps (with none of the first seven, the first six):');
  for (const [name, help] of Object.entries(CHOICES)) command.option(`--${name}`, help);
  return command
    .option('--optional', 'also avg, max, min, and the direction without crossings')
    .option('--detailed', "also stacks with each peak's own value");
}

import { join } from 'node:path';
import { bytesOf, type DType, isFloat } from '../../../engine/data/dtype.js';
import { UsageError } from '../../../engine/errors.js';
import { stemOf } from '../../../engine/text/paths.js';
import { quote, unknownName } from '../../../engine/text/suggest.js';
import { type Choice, CHOICES, type SlixFlags, type Smoothing } from './flags.js';
import type { Stack } from './stack.js';

type Values = Readonly<Record<string, unknown>>;

const DIRECTIONS = ['dir_1', 'dir_2', 'dir_3'];
const SMOOTHING_DEFAULTS = new Map([
  ['savgol', [45, 2]],
  ['fourier', [0.25, 0.025]],
]);

/** The maps of `sli.maps` that each flag saves. */
const MAPS: Readonly<Record<Choice | 'optional', readonly string[]>> = {
  peaks: ['high_prominence_peaks', 'low_prominence_peaks'],
  peakprominence: ['peakprominence'],
  peakwidth: ['peakwidth'],
  peakdistance: ['peakdistance'],
  direction: DIRECTIONS,
  inclination_sign: ['inclination_sign'],
  unit_vectors: [],
  optional: ['avg', 'max', 'min', 'dir'],
};

export function smoothingOf({ smoothing, with_smoothing }: SlixFlags): Smoothing | undefined {
  if (!smoothing && !with_smoothing) return undefined;
  const [method, ...words] = smoothing ?? ['savgol'];
  const defaults = SMOOTHING_DEFAULTS.get(method);
  if (!defaults) throw new UsageError(`--smoothing: ${unknownName('method', method, [...SMOOTHING_DEFAULTS.keys()])}`);
  const odd = words.find((word, index) => index > 1 || word.trim() === '' || !Number.isFinite(Number(word)));
  if (odd !== undefined)
    throw new UsageError(`--smoothing ${method} takes up to two numbers, but ${quote(odd)} follows it`);
  const [first, second] = defaults.map((usual, index) => Number(words[index] ?? usual));
  return method === 'savgol'
    ? { method, window: first, order: second }
    : { method: 'fourier', cutoff: first, softness: second };
}

/** A number as Python prints a float, since SLIX names files so. */
function asPython(value: number): string {
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential().replace(/e-(\d)$/, 'e-0$1');
  return Number.isInteger(value) ? value.toFixed(1) : String(value);
}

const suffixOf = (smoothing: Smoothing): string =>
  smoothing.method === 'savgol'
    ? `_savgol_${smoothing.window}_${smoothing.order}`
    : `_fourier_${asPython(smoothing.cutoff)}_${asPython(smoothing.softness)}`;

/** The graph that makes SLIX's files from one stack. */
export class Plan {
  readonly nodes: Record<string, { type: string; in: Values; with: Values }> = {};
  /** Paths are set from outside the graph, where no `${…}` in them is replaced. */
  readonly set: Record<string, string> = {};
  /** The files that it writes. */
  readonly files: string[] = [];
  /** What the steps so far add to the stem. */
  #suffix = '';

  constructor(
    private readonly stack: Stack,
    private readonly flags: SlixFlags,
    private readonly folder: string,
  ) {
    const asked = (Object.keys(CHOICES) as Choice[]).filter((choice) => flags[choice]);
    const chosen =
      asked.length > 0 ? asked : (Object.keys(CHOICES) as Choice[]).filter((choice) => choice !== 'unit_vectors');
    const saved = [...chosen, ...(flags.optional ? ['optional' as const] : [])].flatMap((choice) => MAPS[choice]);
    const source = this.#read();
    const prepared = this.#prepare(source);
    const { method, ...filter } = smoothingOf(flags) ?? {};
    const { roisize = 1, mask_threshold: level } = flags;
    // With --roisize the prepared stack has the full size, and sli.maps does better to evaluate each block once.
    this.#add(
      'maps',
      'sli.maps',
      { image: roisize > 1 ? source : prepared },
      {
        maps: [...new Set([...saved, ...(flags.unit_vectors ? DIRECTIONS : [])])],
        ...(roisize > 1 && { roiSize: roisize, smoothing: method, ...filter }),
        ...(flags.with_mask && (level === 'auto' ? { mask: 'auto' } : { mask: 'threshold', maskThreshold: level })),
        centroids: !flags.no_centroids,
        ...this.#peakRules(),
        correctionAngle: flags.correctdir,
        strategy: flags.direction_strategy,
        distanceMode: flags.distance_mode,
      },
    );
    let masked = prepared;
    if (flags.with_mask) {
      // Upscaled blocks that the edge cuts would count for less in a histogram, so they take the mask of the maps.
      masked =
        roisize > 1
          ? this.#add(
              'masked',
              'image.math',
              { a: prepared, b: 'maps.mask' },
              { expression: 'b ? a : 0', dtype: 'float64' },
            )
          : this.#add(
              'masked',
              'sli.mask',
              { image: prepared },
              level === 'auto' ? { method: level } : { threshold: level },
            );
      this.#save(
        '_background_mask',
        this.#add('background', 'image.math', { a: 'maps.mask' }, { expression: 'not a' }),
        'uint8',
      );
    }
    for (const name of saved) this.#saveMap(name, masked, prepared === source ? stack.dtype : 'float32');
    if (flags.unit_vectors) this.#saveVectors();
    if (flags.detailed) this.#saveDetails(masked, chosen);
  }

  #add(id: string, type: string, wires: Values, params: Values = {}): string {
    this.nodes[id] = { type, in: wires, with: params };
    return id;
  }

  #save(name: string, image: string, dtype: DType = 'float32', type = this.flags.output_type): string {
    const { stem, files } = this.stack;
    const [ending, id] = [`${this.#suffix}${name}.${type}`, (name || this.#suffix).replaceAll(/[_.+]/g, ' ').trim()];
    const typed = this.#add(`${id} as ${dtype}`, 'image.convert', { image }, { dtype });
    const saver = this.#add(
      `save ${id}`,
      'image.write',
      { image: typed },
      { compression: type.startsWith('tif') ? 'deflate' : 'auto' },
    );
    // Braces in a path are keys, but not those in what a key stands for.
    const itemName = stemOf(files[0]);
    const start = stem.startsWith(itemName) ? `{name}${stem.slice(itemName.length)}` : stem;
    this.set[`${saver}.path`] = join(this.folder, start + ending);
    this.files.push(join(this.folder, stem + ending));
    return saver;
  }

  #read(): string {
    const { files, isFolder, reading, dtype, isBetterReadBack } = this.stack;
    const readers = files.map((file, index) => {
      const id = this.#add(isFolder ? `angle ${index + 1}` : 'stack', 'image.read', {}, reading);
      this.set[`${id}.path`] = file;
      return id;
    });
    if (!isFolder) return readers[0];
    const joined = this.#add('stack', 'image.merge', { image: readers }, { axis: 'Z' });
    const saved = this.#save('_Stack', joined, dtype);
    return isBetterReadBack ? saved : joined;
  }

  /** Blocks, then smoothing. The flags of SLIX 2 save the stack after each, and add to the stem. */
  #prepare(image: string): string {
    const { roisize = 1, thinout = 1 } = this.flags;
    const roiSize = Math.max(roisize, thinout);
    if (roiSize > 1) image = this.#add('blocks', 'sli.thin-out', { image }, { roiSize, upscale: roisize > 1 });
    if (thinout > 1) {
      this.#suffix += `_thinout_${thinout}`;
      this.#save('', image);
    }
    const smoothing = smoothingOf(this.flags);
    if (smoothing) image = this.#add('smoothing', 'sli.smooth', { image }, smoothing);
    if (smoothing && this.flags.smoothing) {
      this.#suffix += suffixOf(smoothing);
      this.#save('', image);
    }
    return image;
  }

  #peakRules(): Values {
    const { search, prominence_threshold: minProminence, target_peak_height: height } = this.flags;
    // 1 − 0.94 must be the default of 0.06, to the last bit.
    return {
      search,
      minProminence,
      tipHeight: height === undefined ? undefined : Number((1 - height).toPrecision(12)),
    };
  }

  #saveMap(name: string, stack: string, stackType: DType): void {
    const isExtreme = name === 'max' || name === 'min';
    // The maps are float32, which does not hold every 32-bit integer.
    const map =
      isExtreme && !isFloat(stackType) && bytesOf(stackType) > 2
        ? this.#add(name, 'image.bin', { image: stack }, { factor: 1, factorZ: this.stack.angles, method: name })
        : this.#add(name, 'image.select', { image: 'maps' }, { channels: [name] });
    this.#save(`_${name}`, map, isExtreme ? stackType : MAPS.peaks.includes(name) ? 'uint16' : 'float32');
  }

  #saveVectors(): void {
    this.#add('vectors', 'sli.unit-vectors', { image: 'maps' });
    for (const name of DIRECTIONS) {
      for (const axis of 'xyz') {
        const part = this.#add(`${name} ${axis}`, 'image.select', { image: `vectors.${axis}` }, { channels: [name] });
        this.#save(`_${name}_Unit${axis.toUpperCase()}`, part, 'float32', 'nii');
      }
    }
  }

  #saveDetails(image: string, chosen: readonly Choice[]): void {
    const { search, no_centroids } = this.flags;
    const peaks = this.#add('peaks', 'sli.peaks', { image }, this.#peakRules());
    this.#add('each peakprominence', 'sli.prominence', { image, peaks }, { search });
    this.#add('each peakwidth', 'sli.width', { image, peaks }, { search });
    this.#add('each peakdistance', 'sli.distance', { peaks, ...(!no_centroids && { centroids: 'peaks.centroids' }) });
    for (const choice of chosen)
      if (`each ${choice}` in this.nodes) this.#save(`_${choice}_detailed`, `each ${choice}.detailed`);
    if (chosen.includes('peaks')) {
      this.#save('_all_peaks_detailed', 'peaks.all', 'uint8');
      this.#save('_high_prominence_peaks_detailed', peaks, 'uint8');
    }
    if (!no_centroids) this.#save('_centroid_correction', 'peaks.centroids');
  }
}

/** DAOFIND's kernel and its measures of a peak (Stetson 1987, PASP 99, 191). */
import type { Samples } from '../../engine/data/dtype.js';

/** A square of rows around a peak: its sample (i, j) is `data[rows[i + radius] + x + j]`. */
export interface Square {
  readonly data: Samples;
  readonly rows: Int32Array;
}

export interface Limits {
  readonly minSharpness: number;
  readonly maxSharpness: number;
  readonly maxRoundness: number;
}

export class StarShape {
  readonly radius: number;
  /** The offsets (i, j) of the disc's pixels in storage order, so with its centre in the middle, and K on them. */
  readonly downs: Int32Array;
  readonly acrosses: Int32Array;
  readonly kernel: number[];
  /** The triangular weights, and the Gaussian summed along one axis with them. */
  readonly #weights: Float64Array;
  readonly #model: Float64Array;
  /** The model, weighted and scaled so that its product with a profile is the slope of their line. */
  readonly #slope: Float64Array;
  readonly #alongY: Float64Array;
  readonly #alongX: Float64Array;

  constructor(private readonly sigma: number) {
    const radius = (this.radius = Math.max(2, Math.floor(1.5 * sigma)));
    const steps = Array.from({ length: 2 * radius + 1 }, (_, k) => k - radius);
    const height = (i: number, j: number): number => Math.exp(-(i * i + j * j) / (2 * sigma ** 2));
    const total = (terms: Iterable<number>): number => [...terms].reduce((a, b) => a + b);
    const disc = steps.flatMap((i) =>
      steps.filter((j) => i * i + j * j <= Math.max(2, 1.5 * sigma) ** 2).map((j) => [i, j]),
    );
    this.downs = Int32Array.from(disc, ([i]) => i);
    this.acrosses = Int32Array.from(disc, ([, j]) => j);
    const heights = disc.map(([i, j]) => height(i, j));
    const mean = total(heights) / disc.length;
    const squares = total(heights.map((g) => (g - mean) ** 2));
    this.kernel = heights.map((g) => (g - mean) / squares);

    const weights = (this.#weights = Float64Array.from(steps, (k) => radius + 1 - Math.abs(k)));
    const model = (this.#model = Float64Array.from(steps, (j) =>
      total(steps.map((i, k) => weights[k] * height(i, j))),
    ));
    const centre = total(model.map((g, k) => weights[k] * g)) / total(weights);
    const spread = total(model.map((g, k) => weights[k] * (g - centre) ** 2));
    this.#slope = model.map((g, k) => (weights[k] * (g - centre)) / spread);
    this.#alongY = new Float64Array(steps.length);
    this.#alongX = new Float64Array(steps.length);
  }

  /** Whether no response on the disc is higher, and no earlier one as high. */
  isPeak({ data, rows }: Square, x: number): boolean {
    const { downs, acrosses, radius } = this;
    const own = data[rows[radius] + x];
    for (let k = 0; k < downs.length; k++) {
      const other = data[rows[downs[k] + radius] + x + acrosses[k]];
      if (other > own || (other === own && 2 * k + 1 < downs.length)) return false;
    }
    return true;
  }

  /** Appends z (0), y, x, peak, response, sharpness, roundness1 and roundness2, unless the peak is no star. */
  measure(values: Square, responses: Square, y: number, x: number, limits: Limits, found: number[]): void {
    const { downs, acrosses, radius } = this;
    const peak = values.data[values.rows[radius] + x];
    const response = responses.data[responses.rows[radius] + x];
    let around = -peak;
    for (let k = 0; k < downs.length; k++) around += values.data[values.rows[downs[k] + radius] + x + acrosses[k]];
    const sharpness = (peak - around / (downs.length - 1)) / response;
    if (!(sharpness > limits.minSharpness && sharpness < limits.maxSharpness)) return;

    const roundness1 = this.#symmetry(responses, x);
    this.#sumProfiles(values, x);
    const tallY = this.#heightOf(this.#alongY);
    const tallX = this.#heightOf(this.#alongX);
    const roundness2 = (2 * (tallX - tallY)) / (tallX + tallY);
    if (!(tallY > 0 && tallX > 0 && Math.max(Math.abs(roundness1), Math.abs(roundness2)) < limits.maxRoundness)) return;
    const dy = this.#offsetOf(this.#alongY, tallY);
    const dx = this.#offsetOf(this.#alongX, tallX);
    found.push(0, y + dy, x + dx, peak, response, sharpness, roundness1, roundness2);
  }

  #symmetry({ data, rows }: Square, x: number): number {
    const { radius } = this;
    let signed = 0;
    let absolute = 0;
    for (let i = -radius; i <= radius; i++) {
      for (let j = -radius; j <= radius; j++) {
        if (i === 0 && j === 0) continue;
        const value = data[rows[i + radius] + x + j];
        signed += j === 0 || (i !== 0 && i > 0 === j > 0) ? value : -value;
        absolute += Math.abs(value);
      }
    }
    return (2 * signed) / absolute;
  }

  #sumProfiles({ data, rows }: Square, x: number): void {
    const weights = this.#weights;
    const alongX = this.#alongX.fill(0);
    for (let i = 0; i < weights.length; i++) {
      let sum = 0;
      for (let j = 0, at = rows[i] + x - this.radius; j < weights.length; j++, at++) {
        sum += weights[j] * data[at];
        alongX[j] += weights[i] * data[at];
      }
      this.#alongY[i] = sum;
    }
  }

  #heightOf(profile: Float64Array): number {
    let height = 0;
    for (let k = 0; k < profile.length; k++) height += this.#slope[k] * profile[k];
    return height;
  }

  #offsetOf(profile: Float64Array, height: number): number {
    let lean = 0;
    let scale = 0;
    let moment = 0;
    let mass = 0;
    for (let k = 0; k < profile.length; k++) {
      const j = k - this.radius;
      const weight = this.#weights[k];
      const gradient = j * this.#model[k];
      lean += weight * gradient * profile[k];
      scale += weight * gradient * gradient;
      moment += weight * j * profile[k];
      mass += weight * profile[k];
    }
    const fitted = (this.sigma * this.sigma * lean) / (height * scale);
    if (Math.abs(fitted) <= this.radius + 0.5) return fitted;
    return Math.abs(moment / mass) <= this.radius + 0.5 ? moment / mass : 0;
  }
}

import type { Block } from '../compute/block.js';
import type { Region } from '../data/image.js';
import type { Program } from '../expression/program.js';
import type { Span } from '../math/convolve.js';

interface Blocks {
  readonly inputs: readonly Block[];
  readonly output: Block;
}

/** A fused chain. The inputs after the program's own hold one number each. */
export interface ChainOffer extends Blocks {
  readonly kind: 'chain';
  readonly program: Program;
  readonly region: Region;
  /** The nodes before the last that are fused into it. */
  readonly nodes: readonly string[];
}

export interface BlurOffer extends Blocks {
  readonly kind: 'blur';
  readonly z: { readonly weights: readonly number[]; readonly planes: readonly number[] };
  readonly y: Span;
  readonly x: Span;
}

export interface RowsOffer extends Blocks {
  readonly kind: 'rows';
  readonly x: Span;
  readonly beyond: 'zero' | 'nearest';
}

/** Each block of pixels reaches through all the inputs. */
export interface BinOffer extends Blocks {
  readonly kind: 'bin';
  readonly factors: { readonly y: number; readonly x: number };
  readonly method: 'mean' | 'sum' | 'max' | 'min';
}

/** One call of a kernel, as a GPU could do it. It is plain data, so that making one loads nothing. */
export type Offer = ChainOffer | BlurOffer | RowsOffer | BinOffer;

/** A shader that runs for seconds is taken for a hung one, so a pixel may cost only so many samples. */
const MOST_SAMPLES_A_PIXEL = 4096;

/** Compiling holds up the main thread, for seconds if a chain is very long. */
const MOST_STEPS = 256;

function samplesAPixel(offer: Offer): number {
  if (offer.kind === 'chain') return offer.program.inputs.length;
  if (offer.kind === 'bin') return offer.inputs.length * offer.factors.y * offer.factors.x;
  if (offer.kind === 'rows') return offer.x.weights.length;
  return Math.max(offer.z.weights.length, offer.y.weights.length, offer.x.weights.length);
}

export function suitsGpu(offer: Offer): boolean {
  const inputs = offer.kind === 'chain' ? offer.program.inputs : offer.inputs.map(({ dtype }) => dtype);
  if ([...inputs, offer.output.dtype].includes('float64') || samplesAPixel(offer) > MOST_SAMPLES_A_PIXEL) return false;
  if (offer.kind === 'chain') return offer.program.steps.length <= MOST_STEPS;
  // A blur keeps no account of its error, so it must be one that the CPU does in float32 too.
  return offer.kind !== 'blur' || (offer.output.dtype === 'float32' && !inputs[0].endsWith('int32'));
}

/** Equal for calls that cost the same for each pixel, so that one trial speaks for them all. */
export function trialKey(offer: Offer): string {
  const steps = offer.kind === 'chain' ? offer.program.steps : offer.kind === 'blur' ? offer.z.weights.length : 0;
  return JSON.stringify([offer.kind, offer.inputs[0]?.dtype, offer.output.dtype, samplesAPixel(offer), steps]);
}

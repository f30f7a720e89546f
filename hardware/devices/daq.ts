import type { Device } from './device.js';

/** In volts. */
export interface AnalogLine {
  readonly line: string;
  readonly min: number;
  readonly max: number;
}

/** Outputs that start together. */
export interface Waveforms {
  readonly sampleRate: number;
  /** All of one length, and within their ranges. */
  readonly analog: readonly (AnalogLine & { readonly volts: Float64Array })[];
  /** One pulse on each of these counters, in seconds from the start. */
  readonly pulses: readonly { readonly line: string; readonly delay: number; readonly width: number }[];
  /** A pulse on the digital line `out`, wired to `in`, starts them all. Without it, software starts them in turn. */
  readonly trigger?: { readonly out: string; readonly in: string };
}

/** A card of analog and digital outputs. Lasers and shutters are lines of it. */
export interface Daq extends Device {
  /** Sets digital lines. This works at any time, also during `play`. */
  setLines(levels: ReadonlyMap<string, boolean>): Promise<void>;
  /** Holds analog lines at steady values. Not while waveforms are loaded. */
  setVolts(levels: readonly (AnalogLine & { readonly volts: number })[]): Promise<void>;
  /** Replaces any that are loaded. Nothing is put out yet. */
  load(waveforms: Waveforms): Promise<void>;
  /** Plays them once, and resolves at their end. After an abort the lines may be left at any value. */
  play(signal?: AbortSignal): Promise<void>;
  /** Frees the lines for `setVolts`. May be called at any time. */
  unload(): Promise<void>;
}

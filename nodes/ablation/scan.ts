/** What every layout is read into. */
import type { Work } from '../../engine/compute/work.js';

/** The samples of one line. */
export interface Trace {
  readonly names: readonly string[];
  /** For each name, all of one length. */
  readonly values: readonly Float64Array[];
  /** In seconds. */
  readonly times?: Float64Array;
  /** Where the stage was, in µm. */
  readonly x?: Float64Array;
  readonly y?: Float64Array;
}

export const NO_TRACE: Trace = { names: [], values: [] };

export const lengthOf = ({ values }: Trace): number => values[0]?.length ?? 0;

export interface Line {
  /** What messages call it. */
  readonly name: string;
  /** Its own file or folder, if it has one. */
  readonly file?: string;
  /** The one in its file's name. */
  readonly number?: number;
  /** A line that is known to be missing has none. */
  readonly read?: (work: Work) => Promise<Trace>;
}

/** Lengths in µm and times in s. */
export type Settings = Partial<Readonly<Record<'spotSize' | 'spotSizeY' | 'speed' | 'scanTime', number>>>;

export interface Calibration {
  readonly gradient: number;
  readonly intercept: number;
  readonly unit: string;
}

export interface Scan {
  readonly lines: readonly Line[];
  /** What the files state. */
  readonly settings?: Settings;
  readonly hasSpots?: boolean;
  readonly calibrations?: ReadonlyMap<string, Calibration>;
  readonly metadata?: Readonly<Record<string, string>>;
}

/** A line of a file that holds them all. */
export const lineHolding = (name: string, trace: Trace): Line => ({ name, read: () => Promise.resolve(trace) });

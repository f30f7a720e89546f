/** The operator's panel. Lengths are in µm, times in seconds, and positions are the stage's own, whatever is zeroed. */
import type { Position, StageAxis } from '../../hardware/devices/stage.js';
import type { EtlValues, Optics, Side } from '../../hardware/rig/rig.js';
import type { ImageFacts } from './graphs.js';

export type { EtlValues, Optics, Position, StageAxis };

/** Why whatever STOP cuts short has failed. */
export const STOPPED = 'the microscope was stopped';

export interface RigFacts {
  readonly name: string;
  readonly simulated: 'all' | 'some' | 'none';
  readonly axes: readonly { readonly axis: StageAxis; readonly min: number; readonly max: number }[];
  readonly places: readonly string[];
  readonly lasers: readonly string[];
  readonly filters: readonly string[];
  /** `field` is its width and height, if the rig has a camera. */
  readonly zooms: readonly { readonly name: string; readonly field?: readonly [number, number] }[];
  readonly sides: readonly Side[];
  readonly hasCamera: boolean;
  /** The values that the rig's lenses need. */
  readonly etlColumns: readonly (keyof EtlValues)[];
  readonly etlTable?: string;
  /** By their place under `sweep` in the rig file, such as `galvo.left.phase`. */
  readonly timing: Readonly<Record<string, number>>;
}

/** The three aids to alignment hold for the live view alone. */
export interface Viewing {
  readonly binning: 1 | 2 | 4;
  readonly isEtlStill: boolean;
  readonly areGalvosFrozen: boolean;
  readonly alternates: boolean;
}

/** Counted from 0. */
export interface AcquisitionProgress {
  readonly step: string;
  readonly row: number;
  readonly rows: number;
  readonly plane: number;
  readonly planes: number;
  readonly point: number;
  readonly points: number;
  /** Of all planes, from 0 to 1. */
  readonly share: number;
  readonly secondsLeft: number;
  readonly secondsToNextPoint?: number;
}

export type SearchTarget = 'focus' | 'etl-offset' | 'etl-amplitude';

export interface SearchStatus {
  readonly target: SearchTarget;
  readonly unit: string;
  readonly trials: readonly { readonly pass: number; readonly value: number; readonly score: number }[];
  /** Unset while it searches, and if it failed. */
  readonly best?: number;
  readonly isApplied?: boolean;
}

export type Task = 'live' | 'snap' | 'search' | 'run';

export interface MicroscopeStatus {
  readonly phase: 'disarmed' | 'arming' | 'armed';
  /** Unset if the rig file cannot be read; `rigFault` then says why. */
  readonly rig?: RigFacts;
  readonly rigFault?: string;
  readonly task?: Task;
  readonly position: Position;
  /** Where the read-out of an axis shows 0. */
  readonly zeros: Position;
  readonly optics?: Optics;
  readonly viewing: Viewing;
  /** Of the present laser and zoom; NaN where there is none. */
  readonly etl?: EtlValues;
  readonly isEtlSaved: boolean;
  /** Between two sweeps, the laser counts as live while the shutter is open. */
  readonly lit: { readonly laser?: string; readonly side?: Side };
  readonly framesPerSecond?: number;
  readonly progress?: AcquisitionProgress;
  readonly search?: SearchStatus;
  /** What the operator is asked to do by hand, before `microscope.proceed`. A run asks in its own status. */
  readonly prompt?: string;
  /** They stay until `microscope.dismiss`. */
  readonly warnings: readonly string[];
}

/** In shares of the frame's width and height. */
export type Region = Readonly<Record<'x' | 'y' | 'width' | 'height', number>>;

export interface CameraFrame {
  readonly number: number;
  readonly facts: ImageFacts;
  /** uint16, row by row. */
  readonly samples: Uint8Array;
  /** A frame of a run, of which only every so many pixels may be given, and no sharpness. */
  readonly isThinned: boolean;
  readonly sharpness?: number;
}

/** A line's voltage over a sweep: the least and the most in each of some equal spans. */
export interface Trace {
  readonly name: string;
  readonly low: readonly number[];
  readonly high: readonly number[];
}

/** Whatever drives a device answers when that is done, and is refused until the microscope is armed. */
export interface MicroscopeCalls {
  'microscope.status': () => MicroscopeStatus;
  /** Connects, and goes dark. */
  'microscope.arm': () => void;
  'microscope.disarm': () => void;
  /** STOP. It is never refused. */
  'microscope.stop': () => void;
  'microscope.proceed': () => void;
  'microscope.dismiss': () => void;
  'microscope.live': (argument: { isOn: boolean }) => void;
  'microscope.snap': (argument: { folder: string }) => { path: string };
  /** The newest frame, once there is one with another number than `after`. Those in between are skipped. */
  'microscope.frame': (argument: { after?: number; region?: Region }) => CameraFrame;
  'microscope.set': (changes: Partial<Optics>) => void;
  'microscope.view': (changes: Partial<Viewing>) => void;
  'microscope.move': (argument: { to: Position }) => void;
  'microscope.jog': (argument: { by: Position }) => void;
  'microscope.place': (argument: { name: string }) => void;
  'microscope.zero': (argument: { axes: readonly StageAxis[]; isOn: boolean }) => void;
  'microscope.tune': (values: Partial<EtlValues>) => void;
  /** Holds until the microscope is disarmed, also for runs. */
  'microscope.time': (argument: { name: string; value: number }) => void;
  'microscope.waveforms': () => Trace[];
  /** Forgets the values that were not saved. Without a path, it reads the present table again. */
  'microscope.chooseEtl': (argument: { path?: string }) => void;
  /** Saves every value that was set. Another path than the present table's gets its other rows too, and is chosen. */
  'microscope.saveEtl': (argument: { path: string }) => void;
  'microscope.search': (argument: { target: SearchTarget; range?: number; points: number; apply: boolean }) => void;
  'microscope.settle': (argument: { isAccepted: boolean }) => void;
}

export interface MicroscopeEvents {
  'microscope.status': MicroscopeStatus;
  /** Some page has pressed STOP. */
  'microscope.stopped': null;
}

import type { AnalogLine } from '../devices/daq.js';
import type { AxisWiring, Driver, Kind, Share } from '../devices/driver.js';
import type { Slot } from '../devices/selector.js';
import type { Position, StageAxis } from '../devices/stage.js';

export const SIDES = ['left', 'right', 'both'] as const;
export type Side = (typeof SIDES)[number];
export const ARMS = ['left', 'right'] as const;
export type Arm = (typeof ARMS)[number];

export const FAULTS = ['timeout', 'disconnect', 'error', 'stall', 'unreferenced', 'drop-frame', 'disk-full'] as const;

export interface RigDevice extends Share {
  /** That of its driver. A simulated device's follows from its use in the rig; one that nothing uses is an instrument. */
  readonly kind: Kind;
  /** Unset for a simulated device. */
  readonly driver?: Driver;
  readonly settings: Readonly<Record<string, unknown>>;
}

export interface RigAxis extends AxisWiring {
  readonly device: string;
  readonly min: number;
  readonly max: number;
  readonly tolerance: number;
}

export interface RigCamera {
  readonly device: string;
  /** Of the turned frame, before binning. */
  readonly width: number;
  readonly height: number;
  /** As in `image.orient`. */
  readonly rotate: 0 | 90 | 180 | 270;
  readonly flipX: boolean;
  readonly flipY: boolean;
  readonly lineTime?: number;
}

export interface Zoom {
  readonly position?: Slot;
  readonly pixelSize: number;
  readonly galvoScale: number;
}

export interface Laser {
  readonly enable: string;
  readonly level: string;
  readonly maxVolts: number;
}

/** In per cent of a sweep. */
export interface Pulse {
  readonly delay: number;
  readonly width: number;
}

export type Galvo = AnalogLine & Readonly<Record<'frequency' | 'amplitude' | 'offset' | 'duty' | 'phase', number>>;
export type Lens = AnalogLine & Readonly<Record<'delay' | 'rise' | 'fall', number>>;

/** What is played for each frame. */
export interface Sweep {
  readonly device: string;
  readonly sampleRate: number;
  readonly duration: number;
  readonly trigger?: { readonly out: string; readonly in: string };
  readonly camera?: Pulse & { readonly line: string };
  readonly laser: Pulse & { readonly blanking: 'frame' | 'stack' };
  /** The controller steps `z` and `f` on this pulse. */
  readonly stage?: Pulse & { readonly line: string };
  readonly galvo: Readonly<Partial<Record<Arm, Galvo>>>;
  /** `table` is an absolute path. */
  readonly etl: Readonly<Partial<Record<Arm, Lens>> & { table?: string }>;
}

/** The offset and amplitude of each tunable lens, in volts, under the names of a plan's columns. */
export type EtlValues = Readonly<
  Record<'etl_l_offset' | 'etl_l_amplitude' | 'etl_r_offset' | 'etl_r_amplitude', number>
>;

/** How a frame is lit and seen. A name is empty where the rig has no such part. */
export interface Optics {
  readonly laser: string;
  /** In per cent. */
  readonly intensity: number;
  readonly filter: string;
  readonly zoom: string;
  readonly side: Side;
  /** In seconds. */
  readonly exposure: number;
}

export interface Fault {
  readonly device: string;
  readonly fault: (typeof FAULTS)[number];
  /** How many commands, or for a camera frames, go well first. */
  readonly after: number;
}

export interface Simulation {
  readonly specimen: 'beads' | 'cells';
  readonly seed: number;
  /** Unset: the clock is virtual in a run, and real in the editor. */
  readonly realTime?: boolean;
  /** In µm, root mean square. */
  readonly stageError: number;
  /** An absolute path. */
  readonly log?: string;
  readonly faults: readonly Fault[];
}

/** A checked rig file, with its defaults filled in. Maps keep the file's order. Lengths are in µm, times in seconds. */
export interface Rig {
  /** Unset for the built-in simulated microscope. */
  readonly file?: string;
  /** The file as it was read, which acquired images carry. */
  readonly text: string;
  readonly name: string;
  readonly devices: ReadonlyMap<string, RigDevice>;
  readonly camera?: RigCamera;
  readonly axes: Readonly<Partial<Record<StageAxis, RigAxis>>>;
  readonly places: ReadonlyMap<string, Position>;
  /** Without a device, a wheel or a zoom is changed by hand. */
  readonly filterWheel?: { readonly device?: string; readonly filters: ReadonlyMap<string, Slot> };
  readonly zoom?: {
    readonly device?: string;
    readonly exchangeFocus?: number;
    readonly zooms: ReadonlyMap<string, Zoom>;
  };
  readonly lasers: ReadonlyMap<string, Laser>;
  /** Digital lines. With `switch`, high is the right side. */
  readonly shutters?: Readonly<Partial<Record<Arm, string>>> | { readonly main: string; readonly switch: string };
  readonly sweep?: Sweep;
  readonly defaults: Optics;
  readonly simulation: Simulation;
}

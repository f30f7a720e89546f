import type { ParamValues } from '../../engine/node/define.js';
import type { Param } from '../../engine/node/params.js';
import type { Camera } from './camera.js';
import type { Daq } from './daq.js';
import type { Instrument } from './instrument.js';
import type { Selector, Slot } from './selector.js';
import type { Stage, StageAxis } from './stage.js';

/** The interface of each kind of device. */
export interface Kinds {
  camera: Camera;
  stage: Stage;
  selector: Selector;
  daq: Daq;
  instrument: Instrument;
}
export type Kind = keyof Kinds;

export interface AxisWiring {
  /** The controller's name for it. */
  readonly axis: string;
  /** The controller's units for each µm or degree; by default the driver's. */
  readonly scale?: number;
  /** In µm or degrees a second. */
  readonly speed?: number;
}

/** A device's share of the rig. */
export interface Share {
  /** Its name in the rig file. */
  readonly name: string;
  readonly axes: Readonly<Partial<Record<StageAxis, AxisWiring>>>;
  /** Its filters or zooms, by name. */
  readonly positions: ReadonlyMap<string, Slot>;
}

export interface Opening extends Share {
  readonly warn: (message: string) => void;
  readonly signal?: AbortSignal;
  /** It is only to be looked at: leave out what the settings ask for that could move it, such as finding a reference. */
  readonly inspecting?: boolean;
}

export interface Driver<K extends Kind = Kind, Settings = Readonly<Record<string, unknown>>> {
  /** As in a rig file's `driver`. */
  readonly name: string;
  readonly kind: K;
  /** One sentence. */
  readonly summary: string;
  /** Further notes for the manual, in Markdown. */
  readonly help?: string;
  readonly settings: Readonly<Record<string, Param>>;
  /** Throws a `ScopeflowError` for what it could not send, such as an unknown axis or slot. Runs with the rig's check. */
  check?(settings: Settings, share: Share): void;
  /** Connects. If that fails, it has released everything. */
  open(settings: Settings, opening: Opening): Promise<Kinds[K]>;
}

/** Declares a driver. The checks of a rig file, its JSON Schema and the manual's list all follow from this. */
export function defineDriver<K extends Kind, P extends Readonly<Record<string, Param>>>(
  declaration: Omit<Driver<K, NoInfer<ParamValues<P>>>, 'settings'> & { readonly settings: P },
): Driver<K> {
  return declaration;
}

import type { Device } from './device.js';

/** The rig's own number or letter for a filter or a zoom. A pair of wheels takes a list. */
export type Slot = number | string | readonly number[];

/** A filter wheel or a zoom. */
export interface Selector extends Device {
  /** Resolves on arrival. The name is one of the rig's; any other is refused before anything is sent. */
  select(name: string, signal?: AbortSignal): Promise<void>;
  /** Unknown until the first move, unless the device can be asked. */
  selected(): Promise<string | undefined>;
}

import type { Driver } from '../devices/driver.js';

/** A driver's code, and any native module it needs, is loaded only when a rig names it. */
export const DRIVERS: Readonly<Record<string, () => Promise<{ default: Driver }>>> = {};

import type { Facility } from '../../engine/compute/facilities.js';
import type { Driver } from '../devices/driver.js';
import { readRig } from './read.js';
import type { Rig } from './rig.js';

/** The description of the run's microscope. Using it touches no device. */
export const RIG: Facility<Rig> = {
  open: ({ premises }) => readRig(premises.rig, premises.drivers as Driver[] | undefined, premises.allowPlugins),
};

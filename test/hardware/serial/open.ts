import { DRIVERS } from '../../../hardware/drivers/list.js';

/** A device's share of a rig for each driver, which fits its emulator. */
export const SHARES = {
  'asi-tiger': { axes: { x: { axis: 'X' }, z: { axis: 'Z' }, f: { axis: 'Y' }, rot: { axis: 'T' } } },
  'asi-ms2000': { axes: { x: { axis: 'X' }, z: { axis: 'Z' }, f: { axis: 'Y' }, rot: { axis: 'T' } } },
  'pi-gcs': { axes: { x: { axis: '3' }, z: { axis: '1' }, f: { axis: '2' }, rot: { axis: '4' } } },
  galil: {
    axes: {
      x: { axis: 'E', scale: 2 },
      z: { axis: 'A', scale: -4 },
      f: { axis: 'C', scale: 2 },
      rot: { axis: 'B', scale: 100 },
    },
  },
  ludl: { positions: { first: 2, second: [10, 4] } },
  'sutter-lambda': { positions: { first: 0, second: 7 } },
  dynamixel: { positions: { first: 255, second: -1000 } },
  mitutoyo: { positions: { first: 'B', second: 'E' } },
  serial: {},
};
export const STAGES = ['asi-tiger', 'asi-ms2000', 'pi-gcs', 'galil'];
export const SELECTORS = ['ludl', 'sutter-lambda', 'dynamixel', 'mitutoyo'];

const opened = [];

/** Opens a device named "unit" as a rig would, without pauses. `closeAll` closes it. */
export async function open(name: string, given) {
  const { default: driver } = await DRIVERS[name]();
  const { axes = {}, positions = {}, opening, ...own } = { ...SHARES[name], ...given };
  const defaults = Object.entries(driver.settings).map(([key, { schema }]) => [key, schema.default]);
  const settings = { ...Object.fromEntries(defaults), pollInterval: 0, settle: 0, ...own };
  const share = { name: 'unit', axes, positions: new Map(Object.entries(positions)) };
  const device = await driver.open(settings, { ...share, warn: () => {}, ...opening });
  opened.push(device);
  return device;
}

export async function closeAll() {
  for (const device of opened.splice(0)) await device.close();
}

export const failureOf = (promise: Promise<unknown>): Promise<string> =>
  promise.then(
    () => 'it did not fail',
    (error) => error.message,
  );

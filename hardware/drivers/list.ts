import type { Driver } from '../devices/driver.js';

/** A driver's code, and any native module it needs, is loaded only when a rig names it. */
export const DRIVERS: Readonly<Record<string, () => Promise<{ default: Driver }>>> = {
  'asi-tiger': () => import('./serial/asi-tiger.js'),
  'asi-ms2000': () => import('./serial/asi-ms2000.js'),
  'pi-gcs': () => import('./serial/pi-gcs.js'),
  galil: () => import('./serial/galil.js'),
  ludl: () => import('./serial/ludl.js'),
  'sutter-lambda': () => import('./serial/sutter-lambda.js'),
  dynamixel: () => import('./serial/dynamixel.js'),
  mitutoyo: () => import('./serial/mitutoyo.js'),
  'hamamatsu-dcam': () => import('./native/hamamatsu-dcam.js'),
  'photometrics-pvcam': () => import('./native/photometrics-pvcam.js'),
  pco: () => import('./native/pco.js'),
  'ni-daqmx': () => import('./native/ni-daqmx.js'),
  'zwo-efw': () => import('./native/zwo-efw.js'),
  serial: () => import('./serial/serial.js'),
};

import { AsiEmulator } from './asi.js';
import { DynamixelEmulator } from './dynamixel.js';
import { EchoEmulator } from './echo.js';
import { GalilEmulator } from './galil.js';
import { LudlEmulator } from './ludl.js';
import { MitutoyoEmulator } from './mitutoyo.js';
import { PiEmulator } from './pi.js';
import { SutterEmulator } from './sutter.js';

/** Makes the emulator for each serial driver. */
export const EMULATORS = {
  'asi-tiger': () => new AsiEmulator(),
  'asi-ms2000': () => new AsiEmulator({ '': 'XYZFT' }),
  'pi-gcs': () => new PiEmulator(),
  galil: () => new GalilEmulator(),
  ludl: () => new LudlEmulator(),
  'sutter-lambda': () => new SutterEmulator(),
  dynamixel: () => new DynamixelEmulator(),
  mitutoyo: () => new MitutoyoEmulator(),
  serial: () => new EchoEmulator(),
};

import { boolean, integer } from '../../../engine/node/params.js';
import { defineDriver } from '../../devices/driver.js';
import { openCamera } from './camera.js';
import { cameraSettings, direction, type Vendor } from './settings.js';

const VENDOR: Vendor = { sdk: 'dcam', product: "Hamamatsu's DCAM-API", windows: 'dcamapi.dll', linux: 'libdcamapi.so' };

export default defineDriver({
  name: 'hamamatsu-dcam',
  kind: 'camera',
  summary: 'Hamamatsu cameras, such as the ORCA series, through DCAM-API.',
  help:
    "With a `lineTime` under the rig's `camera` the sensor runs in light-sheet mode, and otherwise in area mode. The " +
    'trigger is a rising edge. The camera reads parts of its sensor only in steps of its own, often 4 pixels; where ' +
    "the part lay is in the image's metadata.",
  settings: {
    ...cameraSettings(VENDOR),
    readoutSpeed: integer({ minimum: 1, maximum: 0x7fffffff, help: 'From 1, the slowest; unset: as the camera is' }),
    defectCorrection: boolean({ default: true, help: 'Let the camera replace its defective pixels' }),
    direction,
  },
  open: (settings, opening) => openCamera(VENDOR, settings, opening),
});

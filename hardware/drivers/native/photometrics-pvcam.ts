import { integer } from '../../../engine/node/params.js';
import { defineDriver } from '../../devices/driver.js';
import { openCamera } from './camera.js';
import { cameraSettings, direction, type Vendor } from './settings.js';

const VENDOR: Vendor = { sdk: 'pvcam', product: "Teledyne's PVCAM", windows: 'pvcam64.dll', linux: 'libpvcam.so.2' };

export default defineDriver({
  name: 'photometrics-pvcam',
  kind: 'camera',
  summary: 'Photometrics cameras, such as the Iris, Prime and Kinetix, through PVCAM.',
  help:
    'The port, speed and gain must give 9 to 16 bits a pixel. In a rolling readout a line takes a whole multiple of ' +
    "the camera's base line time: the one nearest to `lineTime` under the rig's `camera`, unless `lineDelay` is set. " +
    "The time that it took is in the image's metadata. The trigger is a rising edge. The ring is cut to under 2 GiB.",
  settings: {
    ...cameraSettings(VENDOR),
    readoutPort: integer({ default: 0, minimum: 0, maximum: 255, help: "The port in the camera's speed table" }),
    speedIndex: integer({ default: 0, minimum: 0, maximum: 255, help: 'The speed within that port' }),
    gainIndex: integer({ default: 1, minimum: 1, maximum: 255, help: 'The gain within that speed, from 1' }),
    exposeOut: integer({
      default: 0,
      minimum: 0,
      maximum: 5,
      help: 'What the Expose Out line shows: 0 first row, 1 all rows, 2 any row, 3 rolling shutter, 4 each line',
    }),
    lineDelay: integer({ minimum: 0, maximum: 65535, help: 'A line takes this many base line times, plus one' }),
    direction,
  },
  open: (settings, opening) => openCamera(VENDOR, settings, opening),
});

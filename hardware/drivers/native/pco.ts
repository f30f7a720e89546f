import { boolean } from '../../../engine/node/params.js';
import { defineDriver } from '../../devices/driver.js';
import { openCamera } from './camera.js';
import { cameraSettings, type Vendor } from './settings.js';

const VENDOR: Vendor = { sdk: 'pco', product: 'pco.sdk', windows: 'SC2_Cam.dll', linux: 'libpco_sc2cam.so.1' };

export default defineDriver({
  name: 'pco',
  kind: 'camera',
  summary: 'PCO cameras, such as the pco.panda and pco.edge, through pco.sdk.',
  help:
    "The camera writes its frame number and the time over the first 14 pixels of each frame, as the image's metadata " +
    "say; that is how a lost frame is found. A `lineTime` under the rig's `camera` needs a model with line timing " +
    '(light-sheet mode). `index` counts the cameras that are not open yet. pco.sdk is seldom where the system looks ' +
    'for libraries, so `library` usually needs its full path.',
  settings: {
    ...cameraSettings(VENDOR, 16),
    cameraLink: boolean({
      default: false,
      help: 'Set it for a pco.edge on Camera Link, which needs its buffers before it records',
    }),
  },
  open: (settings, opening) => openCamera(VENDOR, settings, opening),
});

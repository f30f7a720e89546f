import { defineDriver } from '../../devices/driver.js';
import { ASI_HELP, asiAxes, openAsi } from './asi.js';
import { motion } from '../timing.js';
import { baudRate, port } from './settings.js';

export default defineDriver({
  name: 'asi-tiger',
  kind: 'stage',
  summary: 'ASI Tiger (TG-1000) motion controllers.',
  help: `${ASI_HELP} A Tiger that another program left in its other reply syntax is set back with \`VB F=0\`.`,
  settings: { port, baudRate: baudRate(115200), ...motion(120) },
  check: (_, share) => void asiAxes(share),
  open: (settings, opening) => openAsi('asi-tiger', settings, opening),
});
